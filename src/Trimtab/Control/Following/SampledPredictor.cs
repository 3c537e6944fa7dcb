using Trimtab.Kernels;
using Trimtab.Laws;
using Trimtab.Numerics;
using static Trimtab.Kernels.Code;

namespace Trimtab.Control;

/// <summary>
/// L1's predictor between samples. With the estimate it forms an oscillator far faster than the sample rate, so the two
/// take one implicit step: x̃₊ = x̃° − h·Y·Δθ and Δθ = h·Γ·YᵀP·x̃₊, where x̃° is the error that the old estimate
/// leaves.
/// </summary>
internal sealed class SampledPredictor
{
    private readonly ReferenceSystem reference;
    private readonly Law law;
    private readonly Mat inverseP;
    private readonly int inputs;

    // The rows [Y | y] of f = Y·θ − y.
    private readonly StepMean mean;

    // x̃ and x at the last sample.
    private readonly Vec error;
    private readonly Vec lastState;

    public SampledPredictor(StateOwner state, FollowingModel model, ReferenceSystem reference, Law law)
    {
        this.reference = reference;
        this.law = law;
        int n = reference.Size;
        inverseP = reference
            .Plan.Vector("inverse_weights", following => Dense.Flatten(following.Wanted.InverseP))
            .AsMatrix(n, n);
        mean = new StepMean(state, model.Regressor, [.. model.Model.InputSymbols, .. model.Model.ParameterSymbols]);
        inputs = model.Model.Inputs.Count;
        error = state.Vector("prediction_error", n);
        lastState = state.Vector("last_state", n);
    }

    /// <summary>The step that ends at a sample.</summary>
    public Step At(Real[] x, Expressions sample) => new(this, x, mean.Terms(sample));

    internal sealed class Step(SampledPredictor predictor, Real[] x, Real[] terms)
    {
        private readonly Vec error = predictor.error;

        // What Predict finds in a branch of the kernel, for the calls after it: h, the input and the old estimate.
        private readonly Var seconds = Let(0);
        private readonly Vec input = Cleared(predictor.inputs);
        private readonly Vec oldEstimate = Cleared(predictor.law.Space.Parameters);

        public Real[] Terms => terms;

        /// <summary>h, or 0 if the sample follows on from no other.</summary>
        public Real Seconds => seconds.Value;

        public Real[] Error => error.Read();

        private Real[][] MeanRows => predictor.mean.Of(terms, [.. input.Read(), .. oldEstimate.Read()]);

        public void Start() => error.Clear();

        // x̃° = x̃ + Δx + h·(A_m·x̃ − f̄)
        public void Predict(Real h, Real[] applied, Real[] estimate)
        {
            seconds.Value = h;
            input.Set(applied);
            oldEstimate.Set(estimate);
            Real[] f = Array.ConvertAll(MeanRows, row => Dot(estimate, row) - row[^1]);
            Real[] decay = predictor.reference.MeanRate(Error, Each<Real>(x.Length, _ => 0), h);
            error.Set(Each(x.Length, i => error[i] + (x[i] - predictor.lastState[i]) + h * (decay[i] - f[i])));
        }

        // P·x̃₊ = (P⁻¹ + h²·Φ·Γz·Φᵀ)⁻¹·x̃°. A law whose gain has fallen below Γz, or that meets a constraint, moves
        // less than this allows for, which is stable too.
        public LoopError ErrorToLearnFrom()
        {
            int n = x.Length;
            Real[][] rows = MeanRows;
            Real[][] phi = Array.ConvertAll(rows, row => predictor.law.Space.Reduce(row[..^1]));
            Real[] gains = predictor.law.Gains.Read();
            Mat matrix = Scratch("predictor_matrix", n, n);
            for (int a = 0; a < n; a++)
            {
                for (int b = 0; b <= a; b++)
                    matrix[a, b] =
                        predictor.inverseP[a, b]
                        + Square(Seconds) * Sum(gains.Select((gain, k) => gain * phi[a][k] * phi[b][k]));
            }

            var factors = new Ldl(Scratch("predictor_factors", n, n));
            factors.FactorDefinite((a, b) => matrix[a, b]);
            Vec weighted = Scratch("weighted_error", n);
            weighted.Set(error);
            factors.Solve(weighted);
            return LoopError.WithForce(Error, rows, TransposeTimes(rows, weighted.Read())[..^1]);
        }

        // x̃₊ = x̃° − h·Y·Δθ. While nothing is learned the predictor stays on the plant, or learning would resume with
        // a kick.
        public void End(Real[] estimate, Flag hasLearned)
        {
            Real[] change = Subtract(estimate, oldEstimate.Read());
            Real[][] rows = MeanRows;
            error.Set(
                Each(x.Length, i => Select(hasLearned, WithoutSubnormal(error[i] - Seconds * Dot(change, rows[i])), 0))
            );
            predictor.lastState.Set(x);
            predictor.mean.Commit(terms);
        }

        private static Vec Cleared(int length)
        {
            Vec values = Scratch("predictor_step", length);
            values.Clear();
            return values;
        }
    }
}
