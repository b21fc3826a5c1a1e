using Gobmd.Milp.Search;
using Gobmd.Signal;

namespace Gobmd.Milp.Tests.Search;

public class IncumbentTests
{
    [Test]
    public void Offer_WhileAnotherThreadIsOffering_WaitsItsTurnAndKeepsTheBetterPoint()
    {
        var problem = DetectionProblem.OneBit(Channel.From(new[,] { { 1.0 } }), [1.0], Noise.FromSigma(1));
        Incumbent? incumbent = null;
        var rival = new Thread(() => incumbent!.Offer([1]));
        bool overtaken = false;
        incumbent = new Incumbent(problem, new MlOptions())
        {
            OnScored = (x, _) =>
            {
                if (x[0] == 1)
                    return;
                rival.Start();
                overtaken = rival.Join(TimeSpan.FromMilliseconds(200));
            },
        };

        incumbent.Offer([-1]);
        rival.Join();

        overtaken.Should().BeFalse();
        incumbent.Symbols.Should().Equal(1);
    }
}
