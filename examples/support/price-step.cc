// SPDX-License-Identifier: GPL-2.0-only

#include "price-step.h"

#include "ns3/boolean.h"
#include "ns3/double.h"
#include "ns3/mmimo-flags.h"
#include "ns3/mmimo-scenario.h"
#include "ns3/simulator.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

namespace ns3::mmimo::example
{
namespace
{

/// Each station's prices and antennas in each interval.
struct PriceHistory
{
    void OnInterval(const IntervalReport& report)
    {
        cells.at(report.cell).emplace_back(report.prices, report.allocation.antennas);
        overspends += report.draw.TotalW() > report.supplyW * (1 + 1e-9) ? 1U : 0U;
    }

    std::vector<std::vector<std::pair<Prices, double>>> cells;
    uint32_t overspends{0};
};

Time
GetTimeToSettle(bool fixedWeights, const Time& interval)
{
    if (fixedWeights)
    {
        return 10 * Default<TimeValue>("BaseStationNetDevice::PricePeriod") +
               Default<TimeValue>("BaseStationNetDevice::PriceDelay");
    }
    return 3 * Default<UintegerValue>("ProportionalFairScheduler::AveragingIntervals") * interval;
}

void
MakeStep(const Scenario& scenario, uint32_t cells, PriceStep step)
{
    for (uint32_t cell = 0; cell < cells; ++cell)
    {
        const Ptr<BaseStationNetDevice> station = scenario.GetStation(cell);
        if (step == PriceStep::SUPPLY)
        {
            DoubleValue dbm;
            station->GetSupply()->GetAttribute("GridPowerDbm", dbm);
            station->GetSupply()->SetAttribute("GridPowerDbm", DoubleValue(dbm.Get() - 4));
        }
        else if (cell % 2 == 1)
        {
            station->SetAttribute("FullBuffer", BooleanValue(false));
        }
    }
}

} // namespace

StepResponse
FollowStep(const PriceStudy& study, PriceStep step, bool fixedWeights)
{
    fixedWeights = fixedWeights || study.efficiency;
    ScenarioSettings settings;
    settings.cells = study.cells;
    settings.users = study.users;
    settings.siteDistanceM = study.siteDistanceM;
    settings.traffic = "full";
    NetworkHelper helper;
    helper.SetStationAttribute("Coordination", StringValue("prices"));
    helper.SetAllocator(study.efficiency ? "ns3::mmimo::EfficiencyAllocator"
                                         : "ns3::mmimo::DualAllocator");
    helper.SetScheduler(fixedWeights ? "ns3::mmimo::MaxRateScheduler"
                                     : "ns3::mmimo::ProportionalFairScheduler");
    PriceHistory history;
    history.cells.resize(study.cells);
    Scenario scenario(settings, helper);
    for (uint32_t cell = 0; cell < study.cells; ++cell)
    {
        scenario.GetStation(cell)->TraceConnectWithoutContext(
            "Interval",
            MakeCallback(&PriceHistory::OnInterval, &history));
    }
    scenario.Run(study.warmup);
    const size_t first = history.cells.front().size();
    if (first == 0)
    {
        throw std::invalid_argument("A step needs at least one interval of --settling before it");
    }
    const Time interval = study.warmup / first;
    const Time allowed = GetTimeToSettle(fixedWeights, interval);
    if (study.duration < 2 * allowed)
    {
        throw std::invalid_argument(
            "Prices may take " + FormatNumber(allowed.GetSeconds()) +
            " s to settle after a step, and --measured must be at least twice that");
    }
    MakeStep(scenario, study.cells, step);
    scenario.Run(study.duration);
    Simulator::Destroy();

    StepResponse response;
    response.overspends = history.overspends;
    for (const auto& prices : history.cells)
    {
        // A station may share its time between two counts, so its prices are compared at their
        // mean.
        double antennas = 0;
        for (size_t i = first; i < prices.size(); ++i)
        {
            antennas += prices[i].second / static_cast<double>(prices.size() - first);
        }
        const double last = prices.back().first.PerWattAt(antennas);
        const auto error = [&](size_t i) {
            const double price = prices[i].first.PerWattAt(antennas);
            return price == last ? 0 : std::abs(price / last - 1);
        };
        response.before = std::max(response.before, error(first - 1));
        for (size_t i = first; i < prices.size(); ++i)
        {
            const Time age = (i - first) * interval;
            response.settled = std::max(response.settled, age >= allowed ? error(i) : 0);
            if (error(i) >= 0.1)
            {
                response.settlingS = std::max(response.settlingS, (age + interval).GetSeconds());
            }
        }
    }
    return response;
}

} // namespace ns3::mmimo::example
