// SPDX-License-Identifier: GPL-2.0-only

// LoadAllocator in a whole cell with steady traffic, against the best of all pairs of time and
// antennas in the model of Peschiera et al. (arXiv 2505.15445).

#include "../network-fixture.h"

#include "ns3/mmimo-power-preset.h"
#include "ns3/mmimo-units.h"
#include "ns3/propagation-loss-model.h"

#include <boost/test/data/test_case.hpp>
#include <numeric>

using namespace ns3;
using namespace ns3::mmimo;

namespace
{

/// A measured radio unit with its users, whose noise over their gain is in watts.
struct LoadedUnit
{
    const char* preset;
    int antennas;
    double maxW, gamma, standingW, awakeW, mutedW;
    std::vector<double> noisesW;
    double mostBits; ///< of all users, on a subcarrier of a data symbol

    double FindLeastW(double bits) const
    {
        constexpr double SYMBOLS = 195;
        const auto users = static_cast<int>(noisesW.size());
        const double noiseW = std::accumulate(noisesW.begin(), noisesW.end(), 0.0);
        double leastW = HUGE_VAL;
        for (int n = 1; n <= SYMBOLS; ++n)
        {
            for (int m = users + 1; m <= antennas; ++m)
            {
                const double p = noiseW * (std::exp2(bits * SYMBOLS / n) - 1) / (m * (m - users));
                const double drawW =
                    n / SYMBOLS * m * (standingW / antennas + gamma * std::pow(p, 0.75)) +
                    m * awakeW / antennas + mutedW;
                leastW = p <= maxW ? std::min(leastW, drawW) : leastW;
            }
        }
        return leastW;
    }
};

/// A user's distance in metres is its loss in dB.
struct LossByPlace : PropagationLossModel
{
    double DoCalcRxPower(double dbm, Ptr<MobilityModel> a, Ptr<MobilityModel> b) const override
    {
        return dbm - std::abs(a->GetPosition().x - b->GetPosition().x);
    }

    int64_t DoAssignStreams(int64_t /*stream*/) override
    {
        return 0;
    }
};

} // namespace

BOOST_FIXTURE_TEST_SUITE(SteadyOptimum, test::Network)

BOOST_DATA_TEST_CASE(LoadIsWithinFivePercentAboveTheMutedUnit,
                     boost::unit_test::data::make({0, 1}) *
                         boost::unit_test::data::make({0.01, 0.03, 0.06, 0.1, 0.18, 0.3, 0.5, 0.8}),
                     which,
                     load)
{
    const LoadedUnit unit = which == 0 ? LoadedUnit{"golard-64t64r",
                                                    64,
                                                    3.125,
                                                    3.50457,
                                                    53.9153,
                                                    161.9504,
                                                    550.225,
                                                    {4, 8, 12, 20, 40, 60, 120, 250},
                                                    36.083}
                                       : LoadedUnit{"golard-8t8r",
                                                    8,
                                                    40,
                                                    5.377865,
                                                    69.985,
                                                    103.263,
                                                    389.8845,
                                                    {1, 3, 8, 25},
                                                    20.614};
    const auto users = static_cast<uint32_t>(unit.noisesW.size());
    const double bits = load * unit.mostBits / users;

    // On this band, a frame of 1000 bytes in every interval is that rate.
    const double bandHz = 8000 / (bits * 0.75e-3);
    PowerPreset::Get(unit.preset).SetDefaults();
    Set("PowerModel::MicroDtx", "true");
    Set("BaseStationNetDevice::DownlinkShare", "0.75");
    Set("BaseStationNetDevice::Precoder", "zf");
    Set("BaseStationNetDevice::Streams", std::to_string(users));
    Set("LoadAllocator::AllowSleep", "false");
    Set("RadioNetDevice::NoiseFigureDb", "0");
    Set("ChannelModel::BandwidthHz", std::to_string(bandHz));
    Set("ChannelModel::Subcarriers", "64");
    Set("ChannelModel::Fading", "statistical");
    Set("ChannelModel::CoherenceTime", "1ms");
    Set("ChannelModel::ShadowingDb", "0");
    helper.SetAllocator("ns3::mmimo::LoadAllocator");
    helper.SetPathLoss(CreateObject<LossByPlace>());
    settings.traffic = "none";
    settings.users = users;
    settings.warmup = MilliSeconds(100);
    Build();
    for (uint32_t k = 0; k < users; ++k)
    {
        MoveUser(k, RatioToDb(unit.noisesW[k] / (DbmToW(-174) * bandHz)));
    }
    for (int interval = 0; interval < 500; ++interval)
    {
        Simulator::Schedule(MilliSeconds(interval), [&] {
            for (uint32_t k = 0; k < users; ++k)
            {
                scenario->GetStation(0)->Send(Create<Packet>(1000 - 14),
                                              scenario->GetUser(k)->GetAddress(),
                                              0x88B5);
            }
        });
    }
    Run(0.5);
    const Figures figures = scenario->GetFigures();
    const double ratio = (figures.meanPowerW - unit.mutedW) / (unit.FindLeastW(bits) - unit.mutedW);
    BOOST_TEST_MESSAGE(unit.preset << " at " << load << ": " << ratio);
    BOOST_TEST(ratio <= 1.05);
    BOOST_TEST(figures.queuedPackets <= 20 * users); // no more than the target's worth
    BOOST_TEST(figures.droppedPackets == 0U);
}

BOOST_AUTO_TEST_SUITE_END()
