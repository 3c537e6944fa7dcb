namespace Trimtab.Benchmarks;

/// <summary>A simulated plant for a live controller to close its loop around.</summary>
internal interface IPlant
{
    /// <summary>The number of inputs.</summary>
    int Inputs { get; }

    /// <summary>What the controller measures.</summary>
    double[] State { get; }

    /// <summary>Moves on by h seconds, with the input u held.</summary>
    void Advance(double h, double[] u);
}
