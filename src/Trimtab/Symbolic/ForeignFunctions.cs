namespace Trimtab.Symbolic;

/// <summary>
/// How to write functions that other languages have. The built-in one with the nearest spelling is seldom the same.
/// </summary>
internal static class ForeignFunctions
{
    /// <summary>An expression with the same meaning, or null.</summary>
    public static string? Equivalent(string name) =>
        name switch
        {
            "ln" => "log",
            "log10" or "lg" => "log(x)/log(10)",
            "log2" => "log(x)/log(2)",
            "log1p" => "log(1 + x)",
            "exp2" => "2^x",
            "expm1" => "exp(x) - 1",
            "pow" or "power" => "a^b",
            "cbrt" => "sign(x)*abs(x)^(1/3)",
            "hypot" => "sqrt(a^2 + b^2)",
            "sec" => "1/cos(x)",
            "csc" => "1/sin(x)",
            "cot" => "1/tan(x)",
            "sech" => "1/cosh(x)",
            "csch" => "1/sinh(x)",
            "coth" => "1/tanh(x)",
            "sinc" => "sin(x)/x",
            "sind" or "cosd" or "tand" => $"{name[..3]}(x*pi/180)",
            "arcsin" or "arccos" or "arctan" => $"a{name[3..]}(x)",
            "acot" => "atan(1/x)",
            "asinh" => "log(x + sqrt(x^2 + 1))",
            "acosh" => "log(x + sqrt(x^2 - 1))",
            "atanh" => "log((1 + x)/(1 - x))/2",
            "sgn" => "sign",
            "sat" or "clip" => "clamp(x, low, high)",
            "heaviside" => "step(x)",
            "relu" => "max(x, 0)",
            "sigmoid" => "1/(1 + exp(-x))",
            "floor" => "x - mod(x, 1)",
            "ceil" => "x + mod(-x, 1)",
            "round" => "x + 0.5 - mod(x + 0.5, 1)",
            "rem" or "fmod" => "sign(a)*mod(abs(a), abs(b))",
            _ => null,
        };
}
