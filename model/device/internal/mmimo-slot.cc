// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-slot.h"

#include "ns3/mmimo-capacity.h"
#include "ns3/mmimo-units.h"
#include "ns3/simulator.h"

#include <numeric>

namespace ns3::mmimo
{
namespace
{

/// The SINR that, on every subcarrier, gives a sum of log2(1 + SINR).
double
EffectiveSinr(double capacity, uint32_t subcarriers)
{
    return std::expm1(capacity / subcarriers * M_LN2);
}

double
MeanOf(const double* values, size_t count)
{
    return std::reduce(values, values + count) / static_cast<double>(count);
}

} // namespace

Slot::Slot(BaseStationNetDevice& station, Direction direction)
    : m_station(station),
      m_medium(station.m_phy->GetMedium()),
      m_direction(direction),
      m_plan(*station.m_phy, direction)
{
}

bool
Slot::HasFullBuffer(const Member& member) const
{
    return m_direction == Direction::DOWNLINK ? m_station.m_fullBuffer
                                              : member.device->m_fullBuffer;
}

double
Slot::Send(const LinkContext& context,
           const std::vector<Grant>& grants,
           uint32_t antennas,
           const Time& duration)
{
    m_start = Simulator::Now();
    m_plan.Form(*m_station.m_cell, grants, antennas, m_station.m_precoder);
    m_plan.Receive(m_plan.powerW, true);
    m_loads.resize(m_plan.services.size());
    m_sentW.assign(m_plan.powerW.size(), 0);
    m_streamsIdle = false;
    double radiatedW = 0;
    for (const BeamPlan::Group& group : m_plan.groups)
    {
        // Blocks start at a random subcarrier, or lightly loaded cells would always collide.
        const Subcarriers run = m_plan.services[group.first].run;
        const uint64_t key = DeriveKey(m_medium.GetKey(),
                                       Purpose::PLACEMENT,
                                       m_station.GetId(),
                                       m_start.GetTimeStep());
        const auto offset = static_cast<uint32_t>(DrawUniform(key, run.first) * run.count);
        for (size_t s = group.first; s < group.end; ++s)
        {
            LoadBlock(context, s, offset);
            radiatedW += m_loads[s].radiatedW;
            m_streamsIdle = m_streamsIdle ||
                            m_loads[s].block.subcarriers != m_loads[group.first].block.subcarriers;
        }
    }
    if (radiatedW > 0)
    {
        Transmit(duration);
    }
    return radiatedW;
}

void
Slot::LoadBlock(const LinkContext& context, size_t index, uint32_t offset)
{
    const BeamPlan::Service& service = m_plan.services[index];
    const uint32_t count = service.run.count;
    Link& link = service.member->GetLink(m_direction);
    Load& load = m_loads[index];
    load = {{}, offset, 0};
    const bool fullBuffer = HasFullBuffer(*service.member);
    if (!fullBuffer && link.GetWaitingBits(context.tick) == 0)
    {
        return;
    }

    m_sinr.resize(count);
    const double* clutterW = &m_plan.clutterW[service.at];
    std::transform(clutterW,
                   clutterW + count,
                   &m_plan.signalW[service.at],
                   m_sinr.begin(),
                   [](double c, double s) { return s / c; });
    link.Discount(service.noiseW, clutterW, count, m_sinr.data());
    std::rotate(m_sinr.begin(), m_sinr.begin() + offset, m_sinr.end());
    load.block = link.Load(context, m_sinr.data(), count, fullBuffer);
    if (load.block.mcs && load.block.attempt == 1)
    {
        const uint64_t key = DeriveKey(m_medium.GetKey(),
                                       Purpose::BLOCK_ERROR,
                                       service.member->phy->id,
                                       m_start.GetTimeStep());
        load.block.luck = DrawUniform(key, service.run.first);
    }
    for (uint32_t n = 0, i = offset; n < load.block.subcarriers; ++n, i = i + 1 < count ? i + 1 : 0)
    {
        m_sentW[service.at + i] = m_plan.powerW[service.at + i];
        load.radiatedW += m_sentW[service.at + i] * load.block.duty;
    }
}

void
Slot::Transmit(const Time& duration)
{
    const auto begin = [&](uint32_t sender) {
        auto transmission = std::make_shared<Transmission>();
        transmission->direction = m_direction;
        transmission->sender = sender;
        transmission->cell = m_station.GetId();
        transmission->start = m_start;
        return transmission;
    };
    if (m_direction == Direction::DOWNLINK)
    {
        const auto transmission = begin(m_station.GetId());
        transmission->groups = m_plan.beams;
        for (size_t g = 0; g < m_plan.groups.size(); ++g)
        {
            AddBursts(*transmission, g, m_plan.groups[g].first, m_plan.groups[g].end);
        }
        return m_station.m_phy->Transmit(transmission, duration);
    }
    for (size_t s = 0; s < m_loads.size(); ++s)
    {
        if (m_loads[s].radiatedW > 0)
        {
            Phy& user = *m_plan.services[s].member->phy;
            const auto transmission = begin(user.id);
            AddBursts(*transmission, 0, s, s + 1);
            user.Transmit(transmission, duration);
        }
    }
}

void
Slot::AddBursts(Transmission& transmission, size_t group, size_t first, size_t end)
{
    const Subcarriers run = m_plan.services[first].run;
    const double* sentW = &m_sentW[m_plan.services[first].at];
    const size_t beams = end - first;
    std::vector<double>& powersW = transmission.powersW;

    // Flat powers change only where a block begins or ends.
    m_edges = {0, run.count};
    for (size_t s = first; s < end; ++s)
    {
        const Load& load = m_loads[s];
        if (!m_plan.services[s].flat)
        {
            transmission.bursts.push_back({run, group, beams, powersW.size(), run.count});
            powersW.insert(powersW.end(), sentW, sentW + beams * run.count);
            return;
        }
        if (load.block.subcarriers % run.count != 0)
        {
            m_edges.insert(m_edges.end(),
                           {load.offset, (load.offset + load.block.subcarriers) % run.count});
        }
    }
    std::sort(m_edges.begin(), m_edges.end());
    m_edges.erase(std::unique(m_edges.begin(), m_edges.end()), m_edges.end());
    for (size_t e = 0; e + 1 < m_edges.size(); ++e)
    {
        const size_t at = powersW.size();
        for (size_t k = 0; k < beams; ++k)
        {
            powersW.push_back(sentW[k * run.count + m_edges[e]]);
        }
        if (MeanOf(&powersW[at], beams) > 0)
        {
            transmission.bursts.push_back(
                {{run.first + m_edges[e], m_edges[e + 1] - m_edges[e]}, group, beams, at, 0});
        }
    }
}

void
Slot::Notify(UserScheduler& scheduler, const std::vector<Candidate>& candidates) const
{
    for (const Candidate& candidate : candidates)
    {
        bool granted = false;
        uint64_t bits = 0;
        for (size_t s = 0; s < m_loads.size(); ++s)
        {
            if (m_plan.services[s].member->phy->id == candidate.user)
            {
                granted = true;
                bits += m_loads[s].block.bits;
            }
        }
        scheduler.Notify(candidate, granted, static_cast<double>(bits));
    }
}

double
Slot::ComputeSinr(size_t index, uint32_t count, bool withOutside)
{
    const BeamPlan::Service& service = m_plan.services[index];
    m_sinr.resize(count);
    const uint32_t offset = m_loads[index].offset;
    const uint32_t beforeWrap = std::min(count, service.run.count - offset);
    const auto fill = [&](size_t at, uint32_t length, double* sinr) {
        const double* signalW = m_plan.signalW.data() + at;
        const double* clutterW = m_plan.clutterW.data() + at;
        const double* outsideW = m_plan.outsideW.data() + at;
        for (size_t i = 0; i < length; ++i)
        {
            sinr[i] = signalW[i] / (clutterW[i] + (withOutside ? outsideW[i] : 0));
        }
    };
    fill(service.at + offset, beforeWrap, m_sinr.data());
    fill(service.at, count - beforeWrap, m_sinr.data() + beforeWrap);
    return SumLog2OnePlus(m_sinr.data(), count);
}

double
Slot::Measure(const LinkContext& context)
{
    const bool exact = m_medium.AreEstimatesExact();
    const std::vector<BeamPlan::Service>& services = m_plan.services;
    m_expected.assign(services.size(), {});
    for (size_t s = 0; s < services.size(); ++s)
    {
        const uint32_t count = services[s].run.count;
        if (!exact || services[s].disturbed)
        {
            m_expected[s].sinr = EffectiveSinr(ComputeSinr(s, count, false), count);
            m_expected[s].clutter =
                MeanOf(&m_plan.clutterW[services[s].at], count) / services[s].noiseW;
        }
    }
    if (!exact)
    {
        m_plan.Receive(m_plan.powerW, false);
    }

    double total = 0;
    for (size_t s = 0; s < services.size(); ++s)
    {
        // The report is the even interference that would explain the shortfall, whatever its cause.
        const uint32_t count = services[s].run.count;
        const double capacity = ComputeSinr(s, count, true);
        const double expected = m_expected[s].sinr;
        const double shortfall = expected > 0 ? expected / EffectiveSinr(capacity, count) - 1 : 0;
        services[s]
            .member->GetLink(m_direction)
            .Report(context, std::clamp(shortfall * m_expected[s].clutter, 0.0, 1e30));
        total += capacity;
    }
    return total;
}

uint64_t
Slot::Decode(const LinkContext& context, size_t index)
{
    const BeamPlan::Service& service = m_plan.services[index];
    Member& member = *service.member;
    Link& link = member.GetLink(m_direction);
    Block& block = m_loads[index].block;
    if (!service.heard)
    {
        std::fill_n(&m_plan.signalW[service.at], service.run.count, 0);
    }
    const double capacity = ComputeSinr(index, block.subcarriers, true);
    const bool decoded = link.Decode(context, block, m_sinr.data(), capacity);

    const bool down = m_direction == Direction::DOWNLINK;
    if (down && !member.device->m_sinrTrace.IsEmpty())
    {
        member.device->m_sinrTrace(RatioToDb(EffectiveSinr(capacity, block.subcarriers)));
    }
    if (!m_station.m_blockTrace.IsEmpty())
    {
        m_station.m_blockTrace({m_medium.GetIntervalStart(),
                                m_station.GetId(),
                                member.phy->id,
                                m_direction,
                                block.subcarriers,
                                m_loads[index].radiatedW,
                                EffectiveSinr(capacity, block.subcarriers),
                                block.bits,
                                block.attempt,
                                decoded,
                                link.GetFlow().GetPackets() - link.GetFlow().CountArrived()});
    }
    m_station.m_cell->Deliver(member, m_direction);
    return decoded ? block.bits : 0;
}

Slot::Outcome
Slot::Finish(const LinkContext& context)
{
    m_plan.Listen(m_start);
    const double capacityBps = Measure(context) * m_medium.GetSubcarrierHz();
    if (m_streamsIdle)
    {
        m_plan.Receive(m_sentW, false);
    }
    uint64_t bits = 0;
    for (size_t s = 0; s < m_loads.size(); ++s)
    {
        bits += m_loads[s].block.subcarriers > 0 ? Decode(context, s) : 0;
    }
    return {capacityBps, bits};
}

void
Slot::Sound(const LinkContext& context)
{
    constexpr uint32_t SAMPLED = 16;
    const uint32_t count = std::min(SAMPLED, m_medium.GetSubcarriers());
    const uint32_t places = m_medium.GetSubcarriers() / count;
    const Subcarriers run{
        static_cast<uint32_t>(context.tick / m_station.m_reportIntervals % places) * count,
        count};
    for (const auto& member : m_station.m_cell->GetMembers())
    {
        Link& link = member->GetLink(m_direction);
        const std::optional<uint64_t> last = link.GetLastReport();
        if (!last || context.tick >= *last + m_station.m_reportIntervals)
        {
            std::array<double, SAMPLED> totalW{};
            bool disturbed = false;
            m_plan.ListenAt(*member->phy, m_start, run, totalW.data(), disturbed);
            link.Report(context, MeanOf(totalW.data(), count) / m_medium.GetNoiseW(*member->phy));
        }
    }
}

} // namespace ns3::mmimo
