// SPDX-License-Identifier: GPL-2.0-only

#include "model/phy/internal/mmimo-reception.h"
#include "test/network-fixture.h"
#include "test/statistics.h"

#include "ns3/mmimo-beamformer.h"
#include "ns3/mmimo-units.h"

using namespace ns3;
using namespace ns3::mmimo;
using boost::test_tools::tolerance;

BOOST_FIXTURE_TEST_SUITE(Ageing, test::Network)

constexpr uint32_t ANTENNAS = 48;
constexpr double RAD_PER_M = 2 * M_PI * 2.5e9 / 299792458;

/// What matching two moments to a gamma variable may cost a predicted rate.
constexpr double GAMMA_BITS = 0.1;

/// The mean of a function of the age, over a slot of one of a block's intervals of 1 ms.
template <typename Function>
double
AverageOverSlot(int interval, Direction direction, int steps, Function function)
{
    const bool down = direction == Direction::DOWNLINK;
    double sum = 0;
    for (int step = 0; step < steps; ++step)
    {
        const double part = (step + 0.5) / steps;
        sum += function(1e-3 * (interval + (down ? 0.8 * part : 0.8 + 0.2 * part)));
    }
    return sum / steps;
}

/**
 * E log2(1 + X / (1 + Y)) for ZF with so many streams, of which one is MRT, by Hamdi's lemma (IEEE
 * Trans. Commun., 2010). With e = 1 - J0^2 and D = N - K + 1, the signal X over the SNR has the
 * transform (1 + e s)^(D - 1) / (1 + s)^D, and the leak Y over the SNR has (1 + e s)^(1 - K).
 */
double
ComputeRate(double snr, uint32_t streams, double speedMps, int interval, Direction direction)
{
    return AverageOverSlot(interval, direction, 200, [&](double ageS) {
        const double error = 1 - std::pow(j0(RAD_PER_M * speedMps * ageS), 2);
        const double dimensions = ANTENNAS - streams + 1;
        constexpr double STEP = 0.25;
        double nats = 0;
        for (int i = -140; i < 16; ++i)
        {
            const double s = std::exp(i * STEP);
            const double aged = std::log1p(error * snr * s);
            nats -= std::expm1((dimensions - 1) * aged - dimensions * std::log1p(snr * s)) *
                    std::exp(-s - (streams - 1) * aged) * STEP;
        }
        return nats / M_LN2;
    });
}

/// Of one antenna and 1 W, on one of so many subcarriers.
double
GetSnr(double distanceM, uint32_t subcarriers)
{
    return DbToRatio(-128.1 - 37.6 * std::log10(distanceM / 1000)) / DbmToW(-118) * subcarriers /
           128;
}

/// A slot of the interval that has just ended, in which consecutive users share the band.
struct Probe
{
    Probe(Medium& medium,
          Direction direction,
          uint32_t firstUser,
          uint32_t streams,
          double subcarrierW)

    {
        const uint32_t band = medium.GetBand().subcarriers;
        std::vector<Grant> grants;
        for (uint32_t user = firstUser; user < firstUser + streams; ++user)
        {
            grants.push_back({user, {0, band}, subcarrierW * band});
        }
        plan.direction = direction;
        PlanSlot(GetStation(medium),
                 Simulator::Now(),
                 grants,
                 ANTENNAS,
                 Beamformer::Get(streams > 1 ? Precoder::ZF : Precoder::MRT),
                 plan);
        Reception::Renew(reception, GetStation(medium), plan);
        reception->Predict();
        for (size_t s = 0; s < streams; ++s)
        {
            for (size_t i = 0; i < band; ++i)
            {
                predicted +=
                    std::log2(1 + reception->GetSignalW(s)[i] / reception->GetDisturbanceW(s)[i]) /
                    (streams * band);
            }
        }
        for (const Reception::Measurement& measurement : reception->Listen())
        {
            received += measurement.capacity / (streams * band);
            reported += measurement.interference;
        }
    }

    static Phy& GetStation(Medium& medium)
    {
        return *StaticCast<Phy>(medium.GetTerminals().stations.front());
    }

    SlotPlan plan;
    std::unique_ptr<Reception> reception;
    double predicted{0}; ///< in bits a symbol
    double received{0};
    double reported{0};
};

BOOST_AUTO_TEST_CASE(RatesMatchTheClosedFormWithJ0)
{
    constexpr uint32_t GROUPS = 32;
    constexpr uint32_t SUBCARRIERS = 16;
    constexpr double POWER_W = 0.1;
    for (const double speedMps : {0.0, 0.1, 1.0, 8.0, 30.0, 70.0, 140.0})
    {
        test::Network network;
        Set("ChannelModel::Doppler", "true");
        Set("ChannelModel::ShadowingDb", "0");
        Set("ChannelModel::Subcarriers", std::to_string(SUBCARRIERS));
        network.settings.users = 4 * GROUPS;
        network.settings.speedMps = speedMps;
        network.settings.traffic = "none";
        int done = 0;
        for (const int interval : {0, 1, 9})
        {
            network.Run(1e-3 * (interval + 1 - done));
            done = interval + 1;
            Medium& medium = network.helper.GetChannelModel()->GetMedium();
            for (const Direction direction : {Direction::DOWNLINK, Direction::UPLINK})
            {
                for (const uint32_t streams : {1U, 4U})
                {
                    test::Mean received;
                    test::Mean predicted;
                    for (uint32_t group = 0; group < GROUPS; ++group)
                    {
                        const Probe probe(medium, direction, 4 * group, streams, POWER_W);
                        received.Add(probe.received);
                        predicted.Add(probe.predicted);
                        BOOST_TEST(probe.reported == 0, "ageing is not reported as interference");
                    }
                    const double rate = ComputeRate(POWER_W * GetSnr(500, SUBCARRIERS),
                                                    streams,
                                                    speedMps,
                                                    interval,
                                                    direction);
                    BOOST_TEST_CONTEXT(speedMps << " m/s, interval " << interval << ", " << streams
                                                << " streams "
                                                << (direction == Direction::UPLINK ? "up" : "down"))
                    {
                        BOOST_TEST_MESSAGE(speedMps << " m/s: " << rate << " bits in theory, "
                                                    << received.Get() << " +- "
                                                    << received.GetStandardError() << " received, "
                                                    << predicted.Get() << " predicted");
                        received.Check(rate);
                        BOOST_TEST(std::abs(predicted.Get() - rate) <
                                   GAMMA_BITS + 4 * predicted.GetStandardError());
                    }
                }
            }
        }
    }
}

BOOST_AUTO_TEST_CASE(TransportBlocksMeetTheAgedBeam)
{
    constexpr uint32_t SUBCARRIERS = 2048;
    Set("ChannelModel::Doppler", "true");
    Set("ChannelModel::ShadowingDb", "0");
    Set("ChannelModel::CoherenceTime", "1ms");
    Set("ChannelModel::Subcarriers", std::to_string(SUBCARRIERS));
    Set("UserNetDevice::FullBuffer", "true");
    helper.SetAllocator("ns3::mmimo::FixedAllocator", "Antennas", UintegerValue(ANTENNAS));
    settings.speedMps = 140;
    settings.traffic = "full";
    Run(0.001);
    BOOST_TEST_REQUIRE(blocks.size() == 2U);
    for (const BlockReport& block : blocks)
    {
        // The logarithm of an exponential variable has a standard deviation of 1.85 bits.
        const double snr = block.powerW / block.subcarriers * GetSnr(500, SUBCARRIERS);
        BOOST_TEST(
            std::abs(std::log2(1 + block.sinr) - ComputeRate(snr, 1, 140, 0, block.direction)) <
            4 * 1.85 / std::sqrt(block.subcarriers));
    }
}

BOOST_AUTO_TEST_CASE(ContaminatedCellsMatchAFineSumOverTime)
{
    constexpr uint32_t SUBCARRIERS = 64;
    Set("ChannelModel::Doppler", "true");
    Set("ChannelModel::Estimation", "mmse");
    Set("ChannelModel::ShadowingDb", "0");
    Set("ChannelModel::Subcarriers", std::to_string(SUBCARRIERS));
    Set("UserNetDevice::FullBuffer", "true");
    helper.SetAllocator("ns3::mmimo::FixedAllocator", "Antennas", UintegerValue(ANTENNAS));
    settings.cells = 2;
    settings.speedMps = 50;
    settings.traffic = "full";
    Run(0.001);
    BOOST_TEST_REQUIRE(blocks.size() == 4U);

    Medium& medium = helper.GetChannelModel()->GetMedium();
    const auto receive = [&](const BlockReport& block, uint32_t cell, uint32_t user, double ageS) {
        std::vector<double> snrs;
        medium.GetFading()->GetGains(
            {cell, ANTENNAS, Precoder::MRT, 0, ageS, {medium.GetPilots().GetStream(cell)}},
            user,
            {0, SUBCARRIERS},
            snrs);
        for (double& snr : snrs)
        {
            snr *= block.powerW / 128 * medium.GetLargeScale().GetGain(cell, user) / DbmToW(-118);
        }
        return snrs;
    };
    for (const BlockReport& block : blocks)
    {
        BOOST_TEST_REQUIRE((block.user == block.cell && block.subcarriers == SUBCARRIERS));
        const uint32_t own = block.cell;
        const bool down = block.direction == Direction::DOWNLINK;
        const double rate = AverageOverSlot(0, block.direction, 50, [&](double ageS) {
            const auto signal = receive(block, own, own, ageS);
            const auto other = receive(block, down ? 1 - own : own, down ? own : 1 - own, ageS);
            double bits = 0;
            for (size_t i = 0; i < SUBCARRIERS; ++i)
            {
                bits += std::log2(1 + signal[i] / (1 + other[i])) / SUBCARRIERS;
            }
            return bits;
        });
        BOOST_TEST(std::log2(1 + block.sinr) == rate, tolerance(0.01));
    }
}

BOOST_AUTO_TEST_CASE(AnOldBeamKeepsNoMoreThanJ0Says)
{
    // 140 m/s for 30 ms are 35 wavelengths.
    Set("ChannelModel::Doppler", "true");
    Set("ChannelModel::DelaySpreadS", "1e-6");
    Set("ChannelModel::CoherenceTime", "30ms");
    settings.users = 200;
    settings.speedMps = 140;
    settings.traffic = "none";
    Run(0.001);
    Fading& fading = *helper.GetChannelModel()->GetMedium().GetFading();
    for (const double ageS : {0.001, 0.005, 0.012, 0.029})
    {
        test::Mean mean;
        std::vector<double> gains;
        for (uint32_t user = 0; user < settings.users; ++user)
        {
            fading.GetGains({0, 128, Precoder::MRT, 0, ageS, {{user}}}, user, {0, 1}, gains);
            mean.Add(gains[0]);
        }
        mean.Check(1 + 127 * std::pow(j0(RAD_PER_M * 140 * ageS), 2));
    }
}

BOOST_AUTO_TEST_CASE(TheAllocatorIsToldWhatAgeingLeaves)
{
    Set("ChannelModel::Doppler", "true");
    settings.speedMps = 20;
    settings.traffic = "none";
    for (int interval = 0; interval < 12; ++interval)
    {
        Run(0.001);
        for (const Direction direction : {Direction::DOWNLINK, Direction::UPLINK})
        {
            const double quality = AverageOverSlot(interval % 10, direction, 100, [](double ageS) {
                return std::pow(j0(RAD_PER_M * 20 * ageS), 2);
            });
            BOOST_TEST(
                std::abs(helper.GetChannelModel()->GetMedium().GetEstimateQuality(0, direction) -
                         quality) < 1e-3);
        }
    }
}

BOOST_AUTO_TEST_CASE(ThePredictionHoldsOnClustersToo)
{
    // An old beam still points at the clusters, so it keeps far more than one antenna's gain.
    Set("ChannelModel::ThreeGpp", "ns3::mmimo::ThreeGppAdapter[Rows=6|Columns=8]");
    Set("PowerModel::MaxAntennas", std::to_string(ANTENNAS));
    Set("ChannelModel::ShadowingDb", "0");
    Set("ChannelModel::Subcarriers", "16");
    settings = {1, 1, 128, 500, 500, 25, 1.5, 30};
    settings.traffic = "none";
    for (const double seconds : {0.001, 0.001, 0.007})
    {
        Run(seconds);
        for (const Direction direction : {Direction::DOWNLINK, Direction::UPLINK})
        {
            for (const uint32_t streams : {1U, 4U})
            {
                test::Mean error;
                for (uint32_t user = 0; user < settings.users; user += 4)
                {
                    const Probe probe(helper.GetChannelModel()->GetMedium(),
                                      direction,
                                      user,
                                      streams,
                                      0.1);
                    error.Add(probe.predicted - probe.received);
                }
                BOOST_TEST(std::abs(error.Get()) < GAMMA_BITS + 4 * error.GetStandardError(),
                           streams << " streams are predicted " << error.Get() << " +- "
                                   << error.GetStandardError() << " bits too high");
            }
        }
    }
}

BOOST_AUTO_TEST_CASE(GoodputIsThreeQuartersOfCapacityAtAnySpeed)
{
    for (const auto& [speedMps, streams] : {std::pair{1.0, 1U},
                                            std::pair{8.0, 1U},
                                            std::pair{30.0, 1U},
                                            std::pair{140.0, 1U},
                                            std::pair{8.0, 4U}})
    {
        test::Network network;
        Set("ChannelModel::Doppler", "true");
        Set("ChannelModel::ShadowingDb", "0");
        Set("ChannelModel::Subcarriers", "32");
        Set("BaseStationNetDevice::Precoder", "zf");
        Set("BaseStationNetDevice::Streams", std::to_string(streams));
        network.settings = {1, 1, streams, 1000};
        network.settings.speedMps = speedMps;
        network.settings.traffic = "full";
        const double goodputBps = network.Run(0.3).GetFigures().goodputBps;
        const double share = goodputBps / (0.8 * network.GetMeanCapacityBps());
        BOOST_TEST(share >= 0.75, streams << " streams at " << speedMps << " m/s get " << share);
    }
}

BOOST_AUTO_TEST_SUITE_END()
