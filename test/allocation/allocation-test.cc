// SPDX-License-Identifier: GPL-2.0-only

#include "../fresh-simulator.h"
#include "random-problems.h"

#include "ns3/mmimo-dual-allocator.h"
#include "ns3/mmimo-fixed-allocator.h"
#include "ns3/object-factory.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

using namespace ns3;
using namespace ns3::mmimo;
using namespace ns3::mmimo::test;

namespace
{

/// Users 0 and 1 share the first 32 subcarriers, and user 2 has the rest.
Request
ThreeUsers()
{
    Request request;
    request.precoder = Precoder::ZF;
    request.maxStreams = 2;
    request.power.minAntennas = 1;
    request.candidates = {PaperUser(0, {0, 32}), PaperUser(1, {0, 32}), PaperUser(2, {32, 96})};
    return request;
}

/// Spoils a feasible answer or its request, and expects a refusal with these words.
template <typename Spoil>
void
CheckSpoiled(Spoil spoil, std::initializer_list<std::string> words)
{
    Request request = ThreeUsers();
    Allocation allocation = SpreadEvenly(request, 45, 16);
    CheckAllocation(request, allocation);
    spoil(request, allocation);
    CheckRefused([&] { CheckAllocation(request, allocation); }, words);
}

} // namespace

BOOST_FIXTURE_TEST_SUITE(Allocations, FreshSimulator)

BOOST_AUTO_TEST_CASE(EvenSpreadGivesEachSubcarrierTheSamePower)
{
    const Allocation allocation = SpreadEvenly(ThreeUsers(), 45, 16);
    BOOST_TEST_REQUIRE(allocation.grants.size() == 3U);
    BOOST_TEST(allocation.grants[0].powerW == 2);
    BOOST_TEST(allocation.grants[1].powerW == 2);
    BOOST_TEST(allocation.grants[2].powerW == 12);

    const Allocation oneAntenna = SpreadEvenly(ThreeUsers(), 1, 16);
    BOOST_TEST_REQUIRE(oneAntenna.grants.size() == 2U);
    BOOST_TEST(oneAntenna.grants[0].powerW == 4);
    BOOST_TEST(SpreadEvenly(ThreeUsers(), 0, 16).txPowerW == 0);
}

BOOST_AUTO_TEST_CASE(EachBrokenLimitIsNamed)
{
    CheckSpoiled([](Request& r, Allocation&) { r.power.maxTxW = 15; }, {"C1", "16", "15"});
    CheckSpoiled([](Request& r, Allocation&) { r.budgetW = 94; }, {"C2", "95", "94"});
    CheckSpoiled([](Request&, Allocation& a) { a.txPowerW = NAN; }, {"C3"});
    CheckSpoiled([](Request&, Allocation& a) { a.grants[1].powerW = -1; }, {"C3", "user 1"});
    CheckSpoiled([](Request& r, Allocation&) { r.power.maxAntennas = 44; }, {"C4", "45"});
    CheckSpoiled([](Request& r, Allocation&) { r.power.maxTxPerAntennaW = 0.3; }, {"per antenna"});
    CheckSpoiled([](Request& r, Allocation&) { r.maxStreams = 1; }, {"2 streams"});
    CheckSpoiled([](Request&, Allocation& a) { a.antennas = 1; }, {"2 streams"});
}

BOOST_AUTO_TEST_CASE(MalformedAnswersAreNamed)
{
    CheckSpoiled([](Request&, Allocation& a) { a.grants[2].powerW = 13; }, {"sum to 17"});
    CheckSpoiled([](Request&, Allocation& a) { a.grants[2].user = 7; }, {"7", "not a candidate"});
    CheckSpoiled([](Request&, Allocation& a) { a.grants[1].user = 0; }, {"two grants"});
    CheckSpoiled([](Request&, Allocation& a) { a.grants[2].subcarriers.first = 31; }, {"overlaps"});
    CheckSpoiled([](Request&, Allocation& a) { a.grants[2].subcarriers.first = ~0U; }, {"band"});
    CheckSpoiled([](Request&, Allocation& a) { a.grants[0].subcarrierPowerW = {2}; },
                 {"subcarrierPowerW"});
    CheckSpoiled([](Request&, Allocation& a) { a.sleep = Sleep::MICRO; }, {"sleep", "45"});
    CheckSpoiled([](Request&, Allocation& a) { a = {0, 0, {}, Sleep::DEEP}; }, {"sleep state"});
}

BOOST_AUTO_TEST_CASE(DualGivesThePapersAnswerToUsersWhoShareNothing)
{
    Request request;
    request.candidates = {PaperUser(0, {0, 32}), PaperUser(1, {32, 96})};
    request.candidates[1].gain /= 1000;
    const Allocation allocation = CreateObject<DualAllocator>()->Allocate(request);
    BOOST_TEST(allocation.antennas == 45U);
    BOOST_TEST(allocation.txPowerW == 18);
    BOOST_TEST(allocation.grants.at(0).powerW == 4.5);
    BOOST_TEST(allocation.beta == 5e6 / (std::log(2) * 45), boost::test_tools::tolerance(1e-12));
    BOOST_TEST(allocation.lambda == 0);

    request.candidates[0].weight = 3;
    BOOST_TEST(CreateObject<DualAllocator>()->Allocate(request).grants.at(0).powerW > 9);
}

BOOST_AUTO_TEST_CASE(DualTracesEachIterationAndObeysItsAttributes)
{
    Request paper;
    paper.power.maxTxW = 1;
    paper.budgetW = 158.489;
    for (const Request& request : {paper, ThreeUsers()})
    {
        std::vector<DualIterate> seen;
        const auto dual = CreateObject<DualAllocator>();
        dual->TraceConnectWithoutContext(
            "Iteration",
            Callback<void, const DualIterate&>([&](const DualIterate& x) { seen.push_back(x); }));
        const Allocation allocation = dual->Allocate(request);
        BOOST_TEST_REQUIRE(seen.size() == allocation.iterations);
        BOOST_TEST(seen.at(0).iteration == 1U);
        BOOST_TEST(seen.back().antennas == allocation.antennas);
        BOOST_TEST(seen.back().beta == allocation.beta);
    }

    const auto dual = CreateObject<DualAllocator>();
    BOOST_TEST(dual->Allocate(paper).antennas == 146U);
    BOOST_TEST(dual->Allocate(paper).iterations > 1U);
    dual->SetAttribute("Rounding", StringValue("floor"));
    BOOST_TEST(dual->Allocate(paper).antennas == 145U);
    dual->SetAttribute("MaxIterations", UintegerValue(1));
    BOOST_TEST(dual->Allocate(paper).iterations == 1U);
}

BOOST_AUTO_TEST_CASE(FixedRadiatesWhatItsArrayLeaves)
{
    const auto fixed = CreateObjectWithAttributes<FixedAllocator>("Antennas", UintegerValue(80));
    Request request;
    BOOST_TEST(fixed->Allocate(request).antennas == 80U);
    BOOST_TEST(fixed->Allocate(request).txPowerW == 4);

    request.budgetW = 90;
    BOOST_TEST(fixed->Allocate(request).antennas == 0U);

    request.power.maxAntennas = 70;
    CheckRefused([&] { fixed->Allocate(request); }, {"Antennas", "80", "10 to 70"});
    request.power.minAntennas = 70;
    BOOST_TEST(fixed->Allocate(request).antennas == 70U);
}

BOOST_AUTO_TEST_SUITE_END()
