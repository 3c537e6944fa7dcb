namespace Trimtab.Export;

/// <summary>The C that refuses a compiler whose arithmetic would silently defeat the guards.</summary>
internal static class CompilerChecks
{
    /// <summary>The statement that some function must hold, for the check that no macro allows.</summary>
    public static string Call(string name) => $"{name}_check_compiler();";

    // Clang's -fno-honor-nans sets no macro. It shows only in that x != x becomes a constant.
    public static string For(string name) =>
        $$"""
            #if defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__
            #error "Bad samples are caught by comparing with NaN: compile this file without -ffast-math and -ffinite-math-only."
            #endif

            #if defined(__DBL_MANT_DIG__) && __DBL_MANT_DIG__ < 53
            #error "The time needs a 64-bit double, or steps would be refused within hours. On AVR, compile with -mdouble=64."
            #endif
            typedef char {{name}}_needs_a_64_bit_double[sizeof(double) >= 8 ? 1 : -1];

            #if defined(__clang__) && defined(__OPTIMIZE__)
            #if __has_attribute(error)
            __attribute__((error("Bad samples are caught by comparing with NaN: compile this file without -fno-honor-nans.")))
            #endif
            void {{name}}_cannot_be_compiled_with_fno_honor_nans(void);
            static void {{name}}_check_compiler(void)
            {
                volatile double unknown = 0;
                const double x = unknown;
                if (__builtin_constant_p(x != x)) {
                    {{name}}_cannot_be_compiled_with_fno_honor_nans();
                }
            }
            #else
            static void {{name}}_check_compiler(void) {}
            #endif

            """.ReplaceLineEndings("\n");
}
