// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-rank-selector.h"

#include "../../internal/mmimo-note.h"

#include "ns3/mmimo-capacity.h"
#include "ns3/simulator.h"

#include <numeric>

namespace ns3::mmimo
{

RankSelector::RankSelector(Direction direction,
                           Phy& station,
                           const Roster& roster,
                           const StationSettings& settings)
    : m_direction(direction),
      m_station(station),
      m_medium(station.GetMedium()),
      m_roster(roster),
      m_settings(settings)
{
    m_plan.direction = direction;
    m_plan.trial = true;
}

void
RankSelector::Begin(const std::vector<Candidate>& candidates)
{
    if (m_candidates.empty() && !candidates.empty() && m_settings.layers > 1)
    {
        NoteIfIdle();
    }
    if (m_medium.GetPilots().GetMostPorts() > 1)
    {
        m_candidates = candidates;
    }
}

void
RankSelector::NoteIfIdle() const
{
    const uint32_t ports = m_medium.GetPilots().GetMostPorts();
    if (m_settings.layers > std::min(ports, m_settings.streams))
    {
        Note("Layers is ",
             m_settings.layers,
             ", but no user can have more than ",
             std::min(ports, m_settings.streams),
             ports < m_settings.streams ? ", which is the most Antennas of any user"
                                        : ", as Streams counts layers");
    }
}

void
RankSelector::Restate(std::vector<Candidate>& candidates) const
{
    const bool weighs =
        m_settings.allocator->GetNetworkObjective() == NetworkObjective::WEIGHTED_RATE;
    for (Candidate& candidate : candidates)
    {
        if (const auto found = m_modes.find(candidate.user); found != m_modes.end())
        {
            const Modes& modes = found->second;
            const uint32_t rank = weighs ? modes.rank : 1;
            candidate.gain *= (weighs ? modes.meanGain : modes.firstGain) / rank;
            candidate.weight *= rank;
            candidate.queuedBits /= rank;
        }
    }
}

RankSelector::Sharer
RankSelector::Describe(const Grant& grant, const UplinkBudgets& budgets) const
{
    const auto candidate =
        std::find_if(m_candidates.begin(), m_candidates.end(), [&](const Candidate& one) {
            return one.user == grant.user;
        });
    NS_ASSERT_MSG(candidate != m_candidates.end(), "Only candidates get grants");
    const auto budget = budgets.find(grant.user);
    return {&grant,
            candidate->weight,
            candidate->queuedBits,
            std::min(grant.subcarriers.count,
                     budget != budgets.end() ? budget->second.widest : UINT32_MAX),
            std::min(m_settings.layers, m_medium.GetPilots().GetStream(grant.user).ports)};
}

const std::vector<Grant>&
RankSelector::Split(const std::vector<Grant>& grants,
                    uint32_t antennas,
                    double symbols,
                    const UplinkBudgets& budgets)
{
    if (m_medium.GetPilots().GetMostPorts() == 1)
    {
        m_modes.clear();
        return grants;
    }
    m_antennas = antennas;
    m_symbols = symbols;
    m_layers.clear();
    for (auto grant = grants.begin(); grant != grants.end();)
    {
        const Subcarriers subband = grant->subcarriers;
        m_sharers.clear();
        for (; grant != grants.end() && grant->subcarriers == subband; ++grant)
        {
            if (grant->powerW > 0)
            {
                m_sharers.push_back(Describe(*grant, budgets));
            }
        }
        constexpr uint32_t SAMPLES = 4;
        m_samples.resize(std::min(SAMPLES, subband.count));
        for (size_t i = 0; i < m_samples.size(); ++i)
        {
            m_samples[i] = subband.first + static_cast<uint32_t>((2 * i + 1) * subband.count /
                                                                 (2 * m_samples.size()));
        }

        Choose();
        for (const Sharer& sharer : m_sharers)
        {
            RecordModes(sharer);
            Grant layer = *sharer.grant;
            layer.powerW /= sharer.rank;
            for (double& powerW : layer.subcarrierPowerW)
            {
                powerW /= sharer.rank;
            }
            m_layers.insert(m_layers.end(), sharer.rank, layer);
        }
    }
    return m_layers;
}

void
RankSelector::Choose()
{
    // What another layer last added for each user. Layers elsewhere seldom make that more.
    std::vector<double> added;
    added.reserve(m_sharers.size());
    for (const Sharer& sharer : m_sharers)
    {
        added.push_back(sharer.most > 1 ? INFINITY : 0);
    }
    const size_t most = m_settings.GetBeamformer().CountSeparable(m_antennas, m_settings.streams);
    Reception::Renew(m_reception, m_station, m_plan);
    std::optional<double> value;
    for (size_t layers = m_sharers.size(); layers > 0 && layers < most;)
    {
        const auto best = std::max_element(added.begin(), added.end());
        if (!(*best > 0))
        {
            return;
        }
        value = value ? *value : Evaluate();
        Sharer& sharer = m_sharers[best - added.begin()];
        ++sharer.rank;
        const double next = Evaluate();
        *best = next - *value;
        if (*best > 0 && *best >= *std::max_element(added.begin(), added.end()))
        {
            value = next;
            ++layers;
            *best = sharer.rank < sharer.most ? *best : 0;
        }
        else
        {
            --sharer.rank;
        }
    }
}

double
RankSelector::Evaluate()
{
    m_trial.clear();
    for (const uint32_t subcarrier : m_samples)
    {
        for (const Sharer& sharer : m_sharers)
        {
            const Grant& grant = *sharer.grant;
            const double powerW =
                grant.subcarrierPowerW.empty()
                    ? grant.powerW / sharer.width
                    : grant.subcarrierPowerW[subcarrier - grant.subcarriers.first];
            m_trial.insert(m_trial.end(),
                           sharer.rank,
                           {grant.user, {subcarrier, 1}, powerW / sharer.rank});
        }
    }
    PlanSlot(m_station, Simulator::Now(), m_trial, m_antennas, m_settings.GetBeamformer(), m_plan);
    m_reception->Predict();

    const RadioFrame& frame = m_medium.GetFrame();
    const auto cellLayers = static_cast<uint32_t>(m_trial.size() / m_samples.size());
    const double symbols = m_symbols * frame.GetLayerFactor(m_direction, cellLayers);
    double value = 0;
    for (const Sharer& sharer : m_sharers)
    {
        const uint32_t user = sharer.grant->user;
        const LinkAdaptation& adaptation = m_roster.Find(user).GetLink(m_direction).GetAdaptation();
        const Demodulation demodulation = frame.GetDemodulation(
            m_direction,
            sharer.width * m_medium.GetBand().GetSubcarrierHz(),
            {cellLayers, sharer.rank, m_medium.GetPilots().GetStream(user).ports});
        m_sinr.clear();
        for (size_t s = 0; s < m_plan.streams.size(); ++s)
        {
            if (m_plan.streams[s].user->GetId() == user)
            {
                const double disturbanceW = *m_reception->GetDisturbanceW(s);
                const double sinr = *m_reception->GetSignalW(s) / disturbanceW *
                                    adaptation.GetDiscount(m_plan.streams[s].noiseW, disturbanceW);
                m_sinr.push_back(sinr * demodulation.GetShare(sinr));
            }
        }
        double bits = m_settings.link == LinkType::NR
                          ? nr::EstimateBits(m_sinr.data(), m_sinr.size())
                          : SumLog2OnePlus(m_sinr.data(), m_sinr.size());
        bits *= symbols * sharer.width / static_cast<double>(m_samples.size());
        value += sharer.weight * std::min(sharer.queuedBits, bits);
    }
    return value;
}

void
RankSelector::RecordModes(const Sharer& sharer)
{
    const Stream& stream = m_medium.GetPilots().GetStream(sharer.grant->user);
    if (m_direction == Direction::UPLINK || stream.ports == 1)
    {
        m_modes.erase(stream.user);
        return;
    }
    BeamGroup group;
    group.station = m_station.GetId();
    group.antennas = m_antennas;
    m_medium.Stamp(group, m_direction);
    std::vector<double> gains(stream.ports);
    for (const uint32_t subcarrier : m_samples)
    {
        const float* const sample = m_medium.GetModeGains(group, stream.user, subcarrier);
        std::transform(gains.begin(), gains.end(), sample, gains.begin(), std::plus<>());
    }
    const double mean = std::accumulate(gains.begin(), gains.end(), 0.0) / stream.ports;
    const auto multiply = [mean](double product, double gain) { return product * (gain / mean); };
    const double product =
        std::accumulate(gains.begin(), gains.begin() + sharer.rank, 1.0, multiply);
    m_modes[stream.user] =
        product > 0 ? Modes{sharer.rank, gains.front() / mean, std::pow(product, 1.0 / sharer.rank)}
                    : Modes{};
}

} // namespace ns3::mmimo
