// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-receiver.h"

#include "ns3/log.h"
#include "ns3/mmimo-capacity.h"

#include <numeric>

namespace ns3::mmimo
{

NS_LOG_COMPONENT_DEFINE("MmimoReceiver");

namespace
{

double
MeanOf(const double* values, size_t count)
{
    return std::reduce(values, values + count) / static_cast<double>(count);
}

} // namespace

Receiver::Receiver(Phy& station, const SlotPlan& plan)
    : m_station(station),
      m_medium(station.GetMedium()),
      m_plan(plan)
{
}

void
Receiver::Predict()
{
    ComputeOwnCell(m_plan.grantedW, true);
}

const double*
Receiver::GetSignalW(size_t stream) const
{
    return &m_signalW[m_plan.streams[stream].at];
}

const double*
Receiver::GetDisturbanceW(size_t stream) const
{
    return &m_disturbanceW[m_plan.streams[stream].at];
}

void
Receiver::ComputeOwnCell(const std::vector<double>& powersW, bool expected)
{
    m_signalW.assign(powersW.size(), 0);
    m_disturbanceW.resize(powersW.size());
    for (const SlotStream& stream : m_plan.streams)
    {
        std::fill_n(&m_disturbanceW[stream.at], stream.subband.count, stream.noiseW);
    }
    Fading& fading = m_medium.GetFading();
    const bool down = m_plan.direction == Direction::DOWNLINK;
    for (size_t g = 0; g < m_plan.groups.size(); ++g)
    {
        const BeamGroup& beams = m_plan.beams[g];
        const SlotStream* streams = &m_plan.streams[m_plan.groups[g].first];
        for (size_t k = 0; k < beams.streams.size(); ++k)
        {
            const SlotStream& own = streams[k];
            const size_t count = own.subband.count;
            expected ? fading.GetExpectedGains(beams, k, own.subband, m_scratch)
                     : fading.GetGains(beams, beams.streams[k].user, own.subband, m_scratch);
            for (size_t j = 0; j < beams.streams.size(); ++j)
            {
                // User k hears beam j in the downlink, and beam j hears user k in the uplink.
                const size_t other = streams[j].at;
                const double* from = &powersW[down ? other : own.at];
                double* to = j == k ? &m_signalW[own.at] : &m_disturbanceW[down ? own.at : other];
                const double* gains = &m_scratch[j * count];
                const double pathGain = own.pathGain;
                for (size_t i = 0; i < count; ++i)
                {
                    to[i] += pathGain * from[i] * gains[i];
                }
            }
        }
    }
}

const std::vector<Receiver::Measurement>&
Receiver::Listen()
{
    m_outsideW.assign(m_plan.grantedW.size(), 0);
    m_arrivals.assign(m_plan.streams.size(), {});
    if (m_plan.direction == Direction::UPLINK)
    {
        ListenAtStation();
    }
    else
    {
        for (size_t s = 0; s < m_plan.streams.size(); ++s)
        {
            const SlotStream& stream = m_plan.streams[s];
            m_arrivals[s] = ListenAtUser(*stream.user, stream.subband, &m_outsideW[stream.at]);
        }
    }
    Measure();
    if (HasIdleStreams())
    {
        ComputeOwnCell(m_plan.sentW, false);
    }
    return m_measurements;
}

Receiver::Arrivals
Receiver::ListenAtUser(const Phy& user, Subcarriers subband, double* totalW) const
{
    Arrivals arrivals{false, user.AddForeign(m_plan.start, subband, totalW)};
    user.ForEachHeard(m_plan.start, [&](const Transmission& sent) {
        if (sent.cell == m_station.GetId())
        {
            arrivals.own = true;
            return;
        }
        arrivals.other = true;
        const double gain = m_medium.GetLargeScale().GetGain(sent.sender, user.GetId());
        sent.AddReceived(m_medium.GetFading(), user.GetId(), subband, gain, totalW);
    });
    return arrivals;
}

void
Receiver::ListenAtStation()
{
    // A combiner of unit norm passes another radio's signal at its mean power.
    const std::vector<SlotStream>& streams = m_plan.streams;
    for (size_t s = 0; s < streams.size(); ++s)
    {
        m_arrivals[s].other =
            m_station.AddForeign(m_plan.start, streams[s].subband, &m_outsideW[streams[s].at]);
    }
    m_station.ForEachHeard(m_plan.start, [&](const Transmission& sent) {
        if (sent.cell != m_station.GetId())
        {
            return AddUplinkInterference(sent);
        }
        for (size_t s = 0; s < streams.size(); ++s)
        {
            m_arrivals[s].own = m_arrivals[s].own || streams[s].user->GetId() == sent.sender;
        }
    });
}

void
Receiver::AddUplinkInterference(const Transmission& other)
{
    for (const Transmission::Burst& burst : other.bursts)
    {
        for (size_t g = 0; g < m_plan.groups.size(); ++g)
        {
            const SlotPlan::Group& group = m_plan.groups[g];
            const Subcarriers both = burst.subband.Overlap(m_plan.streams[group.first].subband);
            if (both.count == 0)
            {
                continue;
            }
            const double receivedW =
                other.powersW[burst.powerAt] *
                m_medium.GetLargeScale().GetGain(m_station.GetId(), other.sender);
            m_medium.GetFading().GetGains(m_plan.beams[g], other.sender, both, m_scratch);
            for (size_t s = group.first; s < group.end; ++s)
            {
                const SlotStream& stream = m_plan.streams[s];
                m_arrivals[s].other = true;
                double* totalW = &m_outsideW[stream.at + both.first - stream.subband.first];
                const double* gains = &m_scratch[(s - group.first) * both.count];
                for (size_t i = 0; i < both.count; ++i)
                {
                    totalW[i] += receivedW * gains[i];
                }
            }
        }
    }
}

void
Receiver::Measure()
{
    const bool exact = m_medium.AreEstimatesExact();
    const std::vector<SlotStream>& streams = m_plan.streams;
    m_expected.assign(streams.size(), {});
    for (size_t s = 0; s < streams.size(); ++s)
    {
        const uint32_t count = streams[s].subband.count;
        if (!exact || m_arrivals[s].other)
        {
            m_expected[s] = {EffectiveSinr(ComputeSinr(s, count, false, m_scratch), count),
                             MeanOf(GetDisturbanceW(s), count) / streams[s].noiseW};
        }
    }
    if (!exact)
    {
        ComputeOwnCell(m_plan.grantedW, false);
    }

    m_measurements.clear();
    for (size_t s = 0; s < streams.size(); ++s)
    {
        const uint32_t count = streams[s].subband.count;
        const double capacity = ComputeSinr(s, count, true, m_scratch);
        const double expected = m_expected[s].sinr;
        const double shortfall = expected > 0 ? expected / EffectiveSinr(capacity, count) - 1 : 0;
        m_measurements.push_back(
            {capacity, std::clamp(shortfall * m_expected[s].disturbance, 0.0, 1e30)});
    }
}

bool
Receiver::HasIdleStreams() const
{
    const auto differ = [](const SlotStream& a, const SlotStream& b) {
        return a.subband == b.subband && a.used != b.used;
    };
    return std::adjacent_find(m_plan.streams.begin(), m_plan.streams.end(), differ) !=
           m_plan.streams.end();
}

double
Receiver::GetSinr(size_t stream, std::vector<double>& sinr)
{
    const SlotStream& own = m_plan.streams[stream];
    if (!m_arrivals[stream].own)
    {
        NS_LOG_INFO("The spectrum channel did not deliver the signal of user "
                    << own.user->GetId() << ": check its MaxLossDb, filters and delay");
        std::fill_n(&m_signalW[own.at], own.subband.count, 0);
    }
    return ComputeSinr(stream, own.used, true, sinr);
}

double
Receiver::ComputeSinr(size_t stream,
                      uint32_t count,
                      bool withOutside,
                      std::vector<double>& sinr) const
{
    const SlotStream& own = m_plan.streams[stream];
    sinr.resize(count);
    const uint32_t beforeWrap = std::min(count, own.subband.count - own.offset);
    const auto fill = [&](size_t at, uint32_t length, double* values) {
        const double* signalW = m_signalW.data() + at;
        const double* disturbanceW = m_disturbanceW.data() + at;
        const double* outsideW = m_outsideW.data() + at;
        for (size_t i = 0; i < length; ++i)
        {
            values[i] = signalW[i] / (disturbanceW[i] + (withOutside ? outsideW[i] : 0));
        }
    };
    fill(own.at + own.offset, beforeWrap, sinr.data());
    fill(own.at, count - beforeWrap, sinr.data() + beforeWrap);
    return SumLog2OnePlus(sinr.data(), count);
}

double
Receiver::Sound(const Phy& user, Subcarriers subband)
{
    m_scratch.assign(subband.count, 0);
    ListenAtUser(user, subband, m_scratch.data());
    return MeanOf(m_scratch.data(), subband.count) / m_medium.GetBand().GetNoiseW(user);
}

} // namespace ns3::mmimo
