using System.Runtime.InteropServices;
using Trimtab.Backends;
using Trimtab.Benchmarks;

var benchmarks = new OrderedDictionary<string, (string About, Action Run)>
{
    ["step"] = ("the live step's latency, and its growth with the number of parameters", StepLatency.Run),
    ["versus"] = ("the live step beside that of another build", StepComparison.Run),
    ["endurance"] = ("10⁸ live steps: the equalities and the memory", Endurance.Run),
    ["hostile"] = ("10⁹ live steps with failing sensors and clocks", HostileCampaign.Run),
    ["peers"] = ("sweeps and single runs beside Boost.odeint and SciPy", Peers.Run),
    ["aircraft"] = ("a model-reference loop: its live step, and its sweep beside Boost.odeint", Aircraft.Run),
    ["functions"] = ("the live step as a table grows, and a sweep of 100 weights", FunctionSpeed.Run),
    ["robot"] = ("a robot's live step, in C# and in C, beside MuJoCo's inverse dynamics", RobotSpeed.Run),
    ["fit"] = ("the fit of long logs, and recursive least squares beside statsmodels", FitSpeed.Run),
    ["silverbox"] = ("a fit by simulation beside Ceres and SciPy", SimulationFitSpeed.Run),
    ["logs"] = ("the time and memory of fitting ULog and MCAP files of up to 1 GB", LogSpeed.Run),
    ["laws"] = ("the laws side by side on three cases", LawComparison.Run),
    ["shapes"] = ("what the facts of its shape do for a learned curve", ShapeComparison.Run),
    ["week"] = ("a float export tracking for a week", FloatWeek.Run),
};

if (args is not [string name] || !benchmarks.TryGetValue(name, out (string About, Action Run) chosen))
{
    Console.Error.WriteLine("Usage: dotnet run -c Release --project benchmarks/Trimtab.Benchmarks -- NAME");
    foreach ((string key, (string about, _)) in benchmarks)
        Console.Error.WriteLine($"  {key, -10} {about}");
    return 2;
}

string simd = LaneShape.Best?.Name ?? "no SIMD";
Console.WriteLine($"{RuntimeInformation.FrameworkDescription}, {Environment.ProcessorCount} processors, {simd}\n");
chosen.Run();
return 0;
