// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-price-ledger.h"

#include "../../allocation/internal/mmimo-granted-links.h"
#include "../../internal/mmimo-check.h"

#include <cmath>
#include <utility>

namespace ns3::mmimo
{

namespace
{

bool
IsWeighted(const StationSettings& settings)
{
    const NetworkObjective objective = settings.allocator->GetNetworkObjective();
    return objective == NetworkObjective::WEIGHTED_RATE || objective == NetworkObjective::NONE;
}

void
CheckAppraisal(const Allocation& allocation, const Appraisal& appraisal)
{
    constexpr double huge = std::numeric_limits<double>::max();
    if (appraisal.losses.size() != allocation.grants.size())
    {
        Refuse("The appraisal has ",
               appraisal.losses.size(),
               " losses for ",
               allocation.grants.size(),
               " grants");
    }
    for (const double loss : appraisal.losses)
    {
        RequireRange("An appraisal's loss", loss, 0, huge);
    }
    if (const auto& cost = appraisal.powerCost)
    {
        RequireRange("An appraisal's powerCost.perWatt", cost->perWatt, 0, huge);
        RequireRange("An appraisal's powerCost.freeW", cost->freeW, 0, huge);
        RequireRange("An appraisal's powerCost.mostW", cost->mostW, 0, huge);
        RequireRange("An appraisal's powerCost.silenceSaves",
                     cost->silenceSaves.value_or(0),
                     0,
                     huge);
    }
}

/// Adds an amount that lies evenly on some subcarriers.
void
Spread(double amount, Subcarriers subband, uint32_t band, Statement::Profile& profile)
{
    const double first = static_cast<double>(subband.first) * Statement::PARTS / band;
    const double end = static_cast<double>(subband.End()) * Statement::PARTS / band;
    for (auto part = static_cast<uint32_t>(first); part < end; ++part)
    {
        profile[part] +=
            amount * (std::min(end, part + 1.0) - std::max(first, part + 0.0)) / (end - first);
    }
}

} // namespace

Prices
ToCellUnits(const StationSettings& settings, Prices prices)
{
    if (prices.coordinated && IsWeighted(settings))
    {
        prices.perWatt /= settings.scheduler->GetWeightScale();
        prices.perWattAntenna /= settings.scheduler->GetWeightScale();
    }
    return prices;
}

void
PriceLedger::Record(const StationSettings& settings,
                    const Request& request,
                    const Allocation& allocation,
                    double radiatedW)
{
    m_sums.intervals += 1;
    if (allocation.antennas == 0)
    {
        return;
    }
    const double sendingShare = request.downlinkShare * request.dataShare;
    const std::vector<GrantedLink> links = DescribeGrants(request, allocation);
    for (const GrantedLink& link : links)
    {
        m_sums.bps += link.bps * sendingShare;
    }
    for (const Candidate& candidate : request.candidates)
    {
        if (candidate.queuedBits > 0)
        {
            m_sums.users.try_emplace(candidate.user);
        }
    }
    m_sums.consumedW +=
        request.power.ConsumedW(allocation.antennas, allocation.txPowerW * request.downlinkShare);
    if (radiatedW == 0)
    {
        return;
    }

    const Appraisal appraisal = settings.allocator->Appraise(request, allocation);
    CheckAppraisal(allocation, appraisal);
    const double used = radiatedW / allocation.txPowerW; // short queues leave some of a grant empty
    const bool weighted = IsWeighted(settings);
    const UserScheduler& scheduler = *settings.scheduler;
    double cellLoss = 0;
    double networkLoss = 0;
    for (size_t i = 0; i < links.size(); ++i)
    {
        const Grant& grant = allocation.grants[i];
        const GrantedLink& link = links[i];
        const double bits = link.bps * sendingShare * request.intervalS;
        const double scale =
            weighted ? scheduler.GetWeightScale() * scheduler.GetLastingShare(grant.user, bits) : 1;
        cellLoss += appraisal.losses[i];
        networkLoss += appraisal.losses[i] * scale;

        const double replacedW =
            HasNulls(request) ? link.subbandW * grant.subcarriers.count : grant.powerW;
        m_sums.dimensions += used * grant.powerW * link.dimensions;
        Statement::User& user = m_sums.users[grant.user];
        Spread(used * scale * appraisal.losses[i],
               grant.subcarriers,
               request.subcarriers,
               user.loss);
        Spread(used * grant.powerW, grant.subcarriers, request.subcarriers, user.beamW);
        Spread(used * replacedW, grant.subcarriers, request.subcarriers, user.replacedW);
        const double hz = used * link.hz;
        user.hz += hz;
        user.nats += hz * std::log1p(link.sinr);
        user.exposedHz += hz * link.noiseW / link.DisturbanceW();
    }
    m_sums.links.maxBitsPerSymbol = request.maxBitsPerSymbol;
    m_sums.radiatedW += radiatedW;
    m_sums.antennas += radiatedW * allocation.antennas;
    if (const auto& cost = appraisal.powerCost; cost && cellLoss > 0)
    {
        PowerCost& sum = m_sums.powerCost ? *m_sums.powerCost : m_sums.powerCost.emplace();
        sum.perWatt += radiatedW * cost->perWatt * networkLoss / cellLoss;
        sum.freeW += used * cost->freeW;
        sum.mostW += used * cost->mostW;
        if (cost->silenceSaves)
        {
            sum.silenceSaves = sum.silenceSaves.value_or(0) + used * *cost->silenceSaves;
        }
    }
}

Statement
PriceLedger::Close(uint32_t station)
{
    Statement means = std::exchange(m_sums, {});
    const double intervals = std::max(1.0, means.intervals);
    means.station = station;
    if (means.powerCost)
    {
        means.powerCost->perWatt /= means.radiatedW;
        means.powerCost->freeW /= intervals;
        means.powerCost->mostW /= intervals;
        if (std::optional<double>& saves = means.powerCost->silenceSaves)
        {
            *saves /= intervals;
        }
    }
    for (double* sum : {&means.antennas, &means.dimensions})
    {
        *sum = means.radiatedW > 0 ? *sum / means.radiatedW : 0;
    }
    for (double* sum : {&means.radiatedW, &means.bps, &means.consumedW})
    {
        *sum /= intervals;
    }
    for (auto& [id, user] : means.users)
    {
        user.loss /= intervals;
        user.beamW /= intervals;
        user.replacedW /= intervals;
        for (double* sum : {&user.hz, &user.nats, &user.exposedHz})
        {
            *sum /= intervals;
        }
    }
    return means;
}

} // namespace ns3::mmimo
