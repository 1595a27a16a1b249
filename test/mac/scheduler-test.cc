// SPDX-License-Identifier: GPL-2.0-only

#include "test/fresh-simulator.h"

#include "ns3/mmimo-schedulers.h"

#include <random>

using namespace ns3;
using namespace ns3::mmimo;
using boost::test_tools::tolerance;

BOOST_AUTO_TEST_SUITE(Schedulers)

Demand
MakeDemand(uint32_t user, double bitsPerSubcarrier, double queuedBits = INFINITY)
{
    Demand demand{{}, bitsPerSubcarrier};
    demand.candidate.user = user;
    demand.candidate.queuedBits = queuedBits;
    return demand;
}

/// The subcarriers that each user gets in so many intervals.
std::vector<double>
Serve(UserScheduler& scheduler, const std::vector<Demand>& demands, uint32_t streams, int intervals)
{
    std::vector<double> had(demands.size());
    std::vector<Candidate> candidates;
    for (int i = 0; i < intervals; ++i)
    {
        scheduler.Schedule(demands, 128, streams, candidates);
        for (const Candidate& candidate : candidates)
        {
            had[candidate.user] += candidate.subcarriers.count;
            scheduler.Notify(candidate,
                             true,
                             candidate.subcarriers.count *
                                 demands[candidate.user].bitsPerSubcarrier);
        }
    }
    return had;
}

BOOST_AUTO_TEST_CASE(RoundRobinIsEqualOverTime)
{
    for (const auto& [users, streams] :
         {std::pair{10U, 1U}, std::pair{200U, 1U}, std::pair{10U, 8U}})
    {
        std::vector<Demand> demands;
        for (uint32_t user = 0; user < users; ++user)
        {
            demands.push_back(MakeDemand(user, 1 + user));
        }
        for (const double had : Serve(*CreateObject<RoundRobinScheduler>(), demands, streams, 100))
        {
            BOOST_TEST(had == 100.0 * 128 * streams / users);
        }
    }
}

BOOST_AUTO_TEST_CASE(ProportionalFairSharesTimeAndMaxRateDoesNot)
{
    const std::vector<Demand> demands{MakeDemand(0, 10), MakeDemand(1, 400), MakeDemand(2, 50)};
    for (const double had : Serve(*CreateObject<ProportionalFairScheduler>(), demands, 1, 900))
    {
        BOOST_TEST(had == 300.0 * 128, tolerance(0.01));
    }
    const std::vector<double> expected{0, 1280, 0};
    BOOST_TEST(Serve(*CreateObject<MaxRateScheduler>(), demands, 1, 10) == expected);
}

BOOST_AUTO_TEST_CASE(ShortQueuesGetWhatTheyNeed)
{
    const std::vector<Demand> demands{MakeDemand(0, 100, 250), MakeDemand(1, 10)};
    const std::vector<double> expected{3, 125};
    BOOST_TEST(Serve(*CreateObject<RoundRobinScheduler>(), demands, 1, 1) == expected);
    BOOST_TEST(Serve(*CreateObject<MaxRateScheduler>(), demands, 1, 1) == expected);
}

BOOST_AUTO_TEST_CASE(AUserThatIsNeverServedCostsTheOthersOnlyItsShare)
{
    const auto scheduler = CreateObject<RoundRobinScheduler>();
    const std::vector<Demand> demands{MakeDemand(0, 10), MakeDemand(1, 10)};
    std::vector<Candidate> candidates;
    int alone = 0;
    for (int interval = 0; interval < 90; ++interval)
    {
        scheduler->Schedule(demands, 128, 1, candidates);
        alone += candidates.size() == 1 ? 1 : 0;
        for (size_t i = 0; i < candidates.size() && candidates.size() > 1; ++i)
        {
            scheduler->Notify(candidates[i], candidates[i].user == 0, 1);
        }
    }
    BOOST_TEST(alone == 10);
}

BOOST_AUTO_TEST_CASE(CandidatesAlwaysTileTheBand)
{
    std::mt19937 random(1); // NOLINT(cert-msc32-c,cert-msc51-cpp)
    const std::array<Ptr<UserScheduler>, 3> schedulers{CreateObject<RoundRobinScheduler>(),
                                                       CreateObject<ProportionalFairScheduler>(),
                                                       CreateObject<MaxRateScheduler>()};
    for (size_t trial = 0; trial < 600; ++trial)
    {
        const auto draw = [&](uint32_t most) {
            return static_cast<uint32_t>(random() % (most + 1));
        };
        std::vector<Demand> demands;
        for (uint32_t user = draw(40) + 1; user-- > 0;)
        {
            demands.push_back(MakeDemand(user, draw(9), draw(5) == 0 ? INFINITY : 1.0 + draw(30)));
            demands.back().minSubcarriers = draw(3) == 0 ? draw(20) : 1;
        }
        const uint32_t subcarriers = 1 + draw(60);
        const uint32_t streams = 1 + draw(4);
        std::vector<Candidate> candidates;
        schedulers.at(trial % 3)->Schedule(demands, subcarriers, streams, candidates);
        Subcarriers run;
        uint32_t sharing = 0;
        bool tiled = true;
        for (const Candidate& candidate : candidates)
        {
            const bool same = candidate.subcarriers == run;
            sharing = same ? sharing + 1 : 1;
            tiled = tiled && sharing <= streams && candidate.subcarriers.count > 0 &&
                    (same || candidate.subcarriers.first == run.End());
            run = candidate.subcarriers;
        }
        BOOST_TEST((tiled && run.End() == subcarriers));
    }
}

BOOST_AUTO_TEST_SUITE_END()
