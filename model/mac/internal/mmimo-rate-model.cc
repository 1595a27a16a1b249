// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-rate-model.h"

#include "../../allocation/internal/mmimo-climb.h"
#include "../../phy/internal/mmimo-nr-code.h"
#include "mmimo-uplink-budget.h"

#include <cmath>

namespace ns3::mmimo
{

RateModel::RateModel(const Request& request, const Settings& settings)
    : m_request(request),
      m_settings(settings)
{
}

double
RateModel::GetPowerW(const Demand& demand, uint32_t streams) const
{
    return IsLinear() ? m_settings.stationW / m_request.subcarriers / streams : demand.maxTxW;
}

double
RateModel::GetReceived(const Demand& demand, uint32_t streams, uint32_t subcarriers) const
{
    const Candidate& user = demand.candidate;
    if (m_settings.budgets != nullptr && !m_settings.budgets->empty())
    {
        const UplinkBudget& budget = m_settings.budgets->at(user.user);
        return user.gain * budget.power.GetDensityW(std::min(subcarriers, budget.widest));
    }
    return user.gain * GetPowerW(demand, streams) / (IsLinear() ? 1 : subcarriers);
}

Member
RateModel::DescribeAmongEquals(const Demand& demand,
                               uint32_t streams,
                               const std::optional<Separation>& separation) const
{
    Member member{&demand};
    member.size = streams;
    member.link = PlannedLink(m_request, demand.candidate);
    member.dimensions =
        separation ? separation->dimensions : Dimensions(m_request, m_settings.antennas, streams);
    member.received = GetPowerW(demand, streams) / member.link.noiseW;
    member.interference = member.received * member.link.leak * (streams - 1);
    if (m_settings.budgets != nullptr && !m_settings.budgets->empty())
    {
        member.budget = &m_settings.budgets->at(demand.candidate.user);
    }
    return member;
}

void
RateModel::Describe(Member* first, Member* end, uint32_t streams) const
{
    const auto size = IsLinear() ? streams : static_cast<uint32_t>(end - first);
    double leaked = 0;
    for (Member* member = first; member != end; ++member)
    {
        Member equal = DescribeAmongEquals(*member->demand, size, member->separation);
        equal.weight = member->weight;
        equal.group = first;
        equal.separation = member->separation;
        *member = equal;
        leaked += equal.interference;
    }

    // In the downlink a beam leaks over the victim's channel, and in the uplink over its own.
    for (Member* member = first; member != end && !IsLinear() && size > 1; ++member)
    {
        member->interference = (leaked - member->interference) / (size - 1);
    }
}

uint32_t
RateModel::GetWidth(const Member& member, uint32_t subcarriers)
{
    return member.budget != nullptr ? std::min(subcarriers, member.budget->widest) : subcarriers;
}

double
RateModel::GetSinr(const Member& member, uint32_t subcarriers) const
{
    // The others' powers count as far as they leak, and all are over the noise.
    const auto getSinr = [&](PlannedLink link, double noise, double own, double others) {
        link.noiseW = noise;
        link.leak = member.separation ? member.separation->leak : 1;
        return link.GetSinr(member.dimensions, own, own + others);
    };
    if (member.budget == nullptr)
    {
        return getSinr(member.link,
                       IsLinear() ? 1 : subcarriers,
                       member.received,
                       member.interference);
    }
    const Beamformer& beamformer = Beamformer::Get(m_request.precoder);
    const auto describe = [&](const Member& one) {
        const Candidate& user = one.demand->candidate;
        const uint32_t width = GetWidth(one, subcarriers);
        return std::tuple(one.budget->power.GetDensityW(width) * user.gain,
                          one.budget->GetQuality(user.estimateQuality, width),
                          static_cast<double>(width) / subcarriers);
    };
    double interference = 0;
    for (uint32_t k = 0; k < member.size; ++k)
    {
        const Member& other = member.group != nullptr ? member.group[k] : member;
        if (member.group != nullptr ? other.demand != member.demand : k > 0)
        {
            const auto [received, quality, overlap] = describe(other);
            interference += received * beamformer.GetLeak(quality) * overlap;
        }
    }
    const auto own = describe(member);
    Candidate narrowed = member.demand->candidate;
    narrowed.estimateQuality = std::get<1>(own);
    return getSinr({m_request, narrowed}, 1, std::get<0>(own), interference);
}

uint32_t
RateModel::FindWidest(const Demand& demand, const UplinkBudget& budget) const
{
    UplinkBudget unlimited = budget;
    unlimited.widest = budget.band;
    Member alone{&demand, 1, 0, 0, &unlimited};
    alone.dimensions = Dimensions(m_request, m_settings.antennas, 1);
    const auto getNats = [&](uint32_t width) {
        return width * std::log1p(GetSinr(alone, width) / m_request.sinrGap);
    };
    return Climb(getNats, budget.band, 1, budget.band);
}

bool
RateModel::HasSteps() const
{
    return !IsLinear() && m_settings.link == LinkType::NR;
}

double
RateModel::GetBits(const Member& member, uint32_t subcarriers) const
{
    if (subcarriers == 0)
    {
        return 0;
    }
    const double sinr = GetSinr(member, subcarriers);
    const uint32_t width = GetWidth(member, subcarriers);
    const double bits = HasSteps() ? nr::PredictBitsPerSymbol(sinr, width, m_settings.symbols)
                                   : BitsPerSymbol(m_request, sinr);
    return m_settings.symbols * bits * width;
}

double
RateModel::BoundBits(const Member& member, uint32_t subcarriers) const
{
    if (subcarriers == 0 || !HasSteps())
    {
        return GetBits(member, subcarriers);
    }
    return m_settings.symbols * GetWidth(member, subcarriers) *
           nr::BoundBitsPerSymbol(GetSinr(member, subcarriers));
}

uint32_t
RateModel::FindNarrowest(const Demand& demand) const
{
    // It has room for a byte, if the band has any.
    const uint32_t band = m_request.subcarriers;
    if (IsLinear())
    {
        const double bits = demand.bitsPerSubcarrier;
        return bits * band < 1 ? 1
                               : static_cast<uint32_t>(std::min<double>(band, std::ceil(8 / bits)));
    }

    // A user that is short of power gains ever less from more band, so half of its most will do.
    const Member alone = DescribeAmongEquals(demand, 1);
    const double most = GetBits(alone, band);
    const double wanted = std::clamp(most / 2, 1.0, 8.0);
    uint32_t width = 1;
    while (most >= 1 && GetBits(alone, width) < wanted)
    {
        width = std::min(band, width + 1 + width / 8);
    }
    const double slowestBits = m_settings.symbols * nr::GetBitsPerSymbol(0);
    return HasSteps() && most < 1
               ? static_cast<uint32_t>(std::min<double>(band, std::ceil(1 / slowestBits)))
               : width;
}

} // namespace ns3::mmimo
