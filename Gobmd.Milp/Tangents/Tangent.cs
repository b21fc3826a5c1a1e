namespace Gobmd.Milp.Tangents;

/// <summary>The row Σ Values[k] · variable[Indices[k]] ≥ Lower of the MILP: one w, and the symbols' y.</summary>
internal sealed record Tangent(int[] Indices, double[] Values, double Lower);
