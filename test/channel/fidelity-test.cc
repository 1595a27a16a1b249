// SPDX-License-Identifier: GPL-2.0-only

#include "model/channel/internal/mmimo-medium.h"
#include "test/network-fixture.h"
#include "test/statistics.h"

#include "ns3/mmimo-capacity.h"
#include "ns3/mmimo-units.h"

using namespace ns3;
using namespace ns3::mmimo;

BOOST_FIXTURE_TEST_SUITE(Fidelities, test::Network)

constexpr uint32_t CELLS = 3;
constexpr uint32_t STREAMS = 4;
constexpr Subcarriers BAND{0, 128};

/// The sum rate in one coherence block, with 16 antennas and all users of each cell on all
/// subcarriers.
double
ComputeRate(Medium& medium, Fading& fading, Precoder precoder, Direction direction, uint64_t block)
{
    const bool down = direction == Direction::DOWNLINK;
    const double snr = (down ? 18.0 / STREAMS : DbmToW(23)) / BAND.count / DbmToW(-118);
    const std::vector<double> powers(STREAMS, snr);
    std::vector<double> signal(size_t{CELLS} * STREAMS * BAND.count);
    std::vector<double> disturbance(signal.size(), 1);
    std::vector<double> gains;
    for (uint32_t cell = 0; cell < CELLS; ++cell)
    {
        BeamGroup group{cell, 16, precoder, block, 0, {}};
        for (uint32_t k = 0; k < STREAMS; ++k)
        {
            group.streams.push_back(medium.GetPilots().GetStream(cell * STREAMS + k));
        }
        for (uint32_t user = 0; user < CELLS * STREAMS; ++user)
        {
            const double pathGain = medium.GetLargeScale().GetGain(cell, user);
            if (down && user / STREAMS != cell)
            {
                fading.AddReceived(group,
                                   user,
                                   BAND,
                                   powers.data(),
                                   0,
                                   pathGain,
                                   &disturbance[user * BAND.count]);
                continue;
            }
            fading.GetGains(group, user, BAND, gains);
            for (uint32_t k = 0; k < STREAMS; ++k)
            {
                const uint32_t beam = cell * STREAMS + k;
                double* sum =
                    &(beam == user ? signal : disturbance)[(down ? user : beam) * BAND.count];
                const double* gain = &gains[k * BAND.count];
                for (uint32_t i = 0; i < BAND.count; ++i)
                {
                    sum[i] += snr * pathGain * gain[i];
                }
            }
        }
    }
    std::transform(signal.begin(),
                   signal.end(),
                   disturbance.begin(),
                   signal.begin(),
                   std::divides<>());
    return SumLog2OnePlus(signal.data(), signal.size());
}

/// Draws coherence blocks until the difference is four standard errors inside 1 %, or outside it.
void
CheckWithinOnePercent(Medium& medium, Precoder precoder, Direction direction)
{
    const auto vectors = Fading::Create(Fidelity::EXPLICIT, 1);
    const auto distributions = Fading::Create(Fidelity::STATISTICAL, 1);
    test::Mean exact;
    test::Mean drawn;
    double difference = 0;
    double error = INFINITY;
    uint64_t block = 0;
    while (block < 4000 && std::abs(std::abs(difference) - 0.01) < 4 * error)
    {
        for (const uint64_t end = block + 40; block < end; ++block)
        {
            exact.Add(ComputeRate(medium, *vectors, precoder, direction, block));
            drawn.Add(ComputeRate(medium, *distributions, precoder, direction, block));
        }
        difference = drawn.Get() / exact.Get() - 1;
        error = std::hypot(exact.GetStandardError(), drawn.GetStandardError()) / exact.Get();
    }
    BOOST_TEST(std::abs(difference) + 4 * error <= 0.01,
               (precoder == Precoder::ZF ? "zf" : "mrt")
                   << (direction == Direction::UPLINK ? " up" : " down")
                   << (medium.GetPilots().AreSent() ? " with pilots: " : ": ") << difference
                   << " +- " << error << " in " << block << " coherence blocks");
}

BOOST_AUTO_TEST_CASE(StatisticalIsWithinOnePercentOfExplicitInMeanRate)
{
    Set("ChannelModel::ShadowingDb", "0");
    settings = {CELLS, 1, STREAMS};
    settings.traffic = "none";
    for (const std::string estimation : {"perfect", "mmse"})
    {
        helper.SetChannelAttribute("Estimation", StringValue(estimation));
        Run(0.001);
        for (const Precoder precoder : {Precoder::MRT, Precoder::ZF})
        {
            for (const Direction direction : {Direction::DOWNLINK, Direction::UPLINK})
            {
                CheckWithinOnePercent(helper.GetChannelModel()->GetMedium(), precoder, direction);
            }
        }
    }
}

BOOST_AUTO_TEST_SUITE_END()
