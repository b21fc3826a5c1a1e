namespace Gobmd.Milp;

/// <summary>What soft output stands for.</summary>
public enum LlrKind
{
    /// <summary><c>maxlog</c>: the best vector with the bit at 0 against the best with it at 1.</summary>
    MaxLog,

    /// <summary>
    /// <c>app</c>: the a posteriori ln P(0)/P(1), summed over all vectors. For <see cref="MlEngine.Tree"/> and
    /// <see cref="MlEngine.Exhaustive"/>.
    /// </summary>
    App,
}
