using Trimtab.Cli;
using Trimtab.Cli.Output;

return Tool.Run(args, Terminal.OfProcess());
