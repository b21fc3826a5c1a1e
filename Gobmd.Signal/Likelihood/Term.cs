namespace Gobmd.Signal.Likelihood;

/// <summary>A convex term of the objective at one point.</summary>
internal readonly record struct Term(double Value, double Slope, double Curvature);
