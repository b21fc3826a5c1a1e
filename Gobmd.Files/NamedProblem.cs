using Gobmd.Milp;
using Gobmd.Signal;

namespace Gobmd.Files;

/// <summary>A problem with what else its input says of it.</summary>
public sealed class NamedProblem(Label id, DetectionProblem problem, IReadOnlyList<LinearConstraint>? constraints = null)
{
    /// <summary>Its position, from 1, unless the input gives it an id.</summary>
    public Label Id => id;

    /// <summary>The problem.</summary>
    public DetectionProblem Problem => problem;

    /// <summary>The side constraints, for <see cref="MlOptions.Constraints"/>.</summary>
    public IReadOnlyList<LinearConstraint> Constraints => constraints ?? [];
}
