using Trimtab.Symbolic;

namespace Trimtab.Models;

/// <summary>
/// A vector in space whose parts are expressions. Zeros and ones fold, so a square frame costs little.
/// </summary>
internal sealed record Vector3(Expr X, Expr Y, Expr Z)
{
    public static Vector3 Zero { get; } = new(0, 0, 0);

    public Expr this[int i] =>
        i switch
        {
            0 => X,
            1 => Y,
            _ => Z,
        };

    public static Vector3 operator +(Vector3 a, Vector3 b) => Of(i => a[i] + b[i]);

    public static Vector3 operator *(Expr factor, Vector3 a) => Of(i => factor * a[i]);

    public static Vector3 Of(Func<int, Expr> part) => new(part(0), part(1), part(2));

    /// <summary>A matrix, given by its rows, times a vector.</summary>
    public static Vector3 Times(Expr[][] matrix, Vector3 a) => Of(i => Of(j => matrix[i][j]).Dot(a));

    public Expr Dot(Vector3 other) => (X * other.X) + (Y * other.Y) + (Z * other.Z);

    public Vector3 Cross(Vector3 other) =>
        new((Y * other.Z) - (Z * other.Y), (Z * other.X) - (X * other.Z), (X * other.Y) - (Y * other.X));
}
