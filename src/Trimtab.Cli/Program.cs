using Trimtab.Cli;
using Trimtab.Cli.Output;

WarmUp.Begin(args);
return Tool.Run(args, Terminal.OfProcess());
