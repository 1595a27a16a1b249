// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-medium.h"

#include "../../internal/mmimo-check.h"
#include "../../internal/mmimo-noise.h"
#include "mmimo-correlated-source.h"
#include "mmimo-explicit-fading.h"
#include "mmimo-statistical-fading.h"
#include "mmimo-three-gpp-source.h"

#include "ns3/channel-list.h"
#include "ns3/rng-seed-manager.h"
#include "ns3/rng-stream.h"
#include "ns3/simulator.h"
#include "ns3/three-gpp-channel-model.h"
#include "ns3/three-gpp-propagation-loss-model.h"

#if MMIMO_NS3_MINOR >= 46
#include "ns3/wraparound-model.h"
#endif

#include <iostream>

namespace ns3::mmimo
{

Medium::Medium(const ChannelModel& model)
    : m_model(model)
{
}

Medium::~Medium()
{
    const auto isAlone = [](const auto& user) { return user->station == Terminal::NO_STATION; };
    const auto alone = std::count_if(m_terminals.users.begin(), m_terminals.users.end(), isAlone);
    if (alone > 0 && !m_interval.IsZero())
    {
        std::cerr << "massive-mimo: " << alone << " of " << m_terminals.users.size()
                  << " users never had a station. Call Attach or AttachToStrongest.\n";
    }
}

void
Medium::Add(const Ptr<Terminal>& terminal, Direction receives)
{
    const bool isUser = receives == Direction::DOWNLINK;
    std::vector<Ptr<Terminal>>& list = isUser ? m_terminals.users : m_terminals.stations;
    if (list.size() >= (isUser ? MAX_USERS : MAX_STATIONS))
    {
        Refuse("A channel takes at most ", MAX_STATIONS, " stations and ", MAX_USERS, " users");
    }
    terminal->id = static_cast<uint32_t>(list.size());
    list.push_back(terminal);
    m_pilots.reset();
}

void
Medium::Attach(Terminal& user, uint32_t station)
{
    user.station = station;
    m_pilots.reset();
}

std::vector<double>
Medium::Survey(uint32_t user, const std::vector<uint32_t>& stations)
{
    Prepare();
    m_surveyedKey = m_surveyedKey.value_or(m_key);
    std::vector<double> gains;
    gains.reserve(stations.size());
    for (const uint32_t station : stations)
    {
        gains.push_back(GetMeanGain(station, user));
    }
    return gains;
}

Ptr<const SpectrumModel>
Medium::GetSpectrumModel()
{
    const Band band{m_model.m_carrierHz, m_model.m_bandwidthHz, m_model.m_subcarriers};
    if (m_spectrum && band == m_band)
    {
        return m_spectrum;
    }
    if (m_spectrum && !(m_terminals.stations.empty() && m_terminals.users.empty()))
    {
        Refuse("CarrierHz, BandwidthHz and Subcarriers cannot change once a device is installed");
    }
    const double lowHz = m_model.m_carrierHz - m_model.m_bandwidthHz / 2;
    if (lowHz <= 0)
    {
        Refuse("BandwidthHz is ",
               m_model.m_bandwidthHz,
               ", but must be less than twice CarrierHz, which is ",
               m_model.m_carrierHz);
    }
    Bands bands;
    for (uint32_t i = 0; i < m_model.m_subcarriers; ++i)
    {
        const auto at = [&](double part) { return lowHz + (i + part) * GetSubcarrierHz(); };
        bands.push_back({at(0), at(0.5), at(1)});
    }
    m_band = band;
    m_spectrum = Create<SpectrumModel>(bands);
    return m_spectrum;
}

uint64_t
Medium::DrawKey() const
{
    // Without AssignStreams, each channel of a simulation has a fixed stream far from the usual
    // ones. An automatic one would depend on how many random variables the script had made.
    int64_t stream = m_model.m_stream;
    if (stream < 0)
    {
        stream = 0x6D6D696D6F0000;
        for (auto it = ChannelList::Begin();
             it != ChannelList::End() && *it != m_largeScale.GetChannel();
             ++it)
        {
            const auto other = DynamicCast<SpectrumChannel>(*it);
            stream += other && DynamicCast<ChannelModel>(other->GetSpectrumPropagationLossModel())
                          ? 1
                          : 0;
        }
    }
    RngStream random(RngSeedManager::GetSeed(),
                     (uint64_t{1} << 63) + static_cast<uint64_t>(stream),
                     RngSeedManager::GetRun());
    const auto high = static_cast<uint64_t>(random.RandU01() * 0x1p32);
    return high << 32 | static_cast<uint64_t>(random.RandU01() * 0x1p32);
}

std::shared_ptr<ChannelSource>
Medium::CreateSource()
{
    const bool correlated = m_model.m_delaySpreadS > 0 || m_model.m_doppler;
    if (m_model.m_fidelity != Fidelity::EXPLICIT && (correlated || m_model.m_threeGpp))
    {
        Refuse(m_model.m_threeGpp  ? "ThreeGpp"
               : m_model.m_doppler ? "Doppler"
                                   : "DelaySpreadS",
               " needs channel vectors, so Fading must be explicit and not ",
               m_model.m_fidelity == Fidelity::NONE ? "none" : "statistical");
    }
    if (m_model.m_threeGpp)
    {
        if (correlated)
        {
            Refuse("The 3GPP channel has its own delays and motion, so DelaySpreadS and Doppler "
                   "must be left unset");
        }
        const Ptr<SpectrumChannel> channel = m_largeScale.GetChannel();
#if MMIMO_NS3_MINOR >= 46
        if (channel->GetObject<WraparoundModel>())
        {
            Refuse("ThreeGpp fading cannot be used with a wraparound model");
        }
#endif
        // Path loss and fading must agree on which links have a line of sight.
        const auto loss =
            DynamicCast<ThreeGppPropagationLossModel>(channel->GetPropagationLossModel());
        return std::make_shared<ThreeGppSource>(
            m_terminals,
            m_model.m_threeGpp,
            m_model.m_threeGpp->GetChannel(m_model.m_carrierHz,
                                           loss ? loss->GetChannelConditionModel() : nullptr),
            GetSpectrumModel());
    }
    if (correlated)
    {
        const CorrelatedSource::Settings settings{m_model.m_carrierHz,
                                                  GetSubcarrierHz(),
                                                  m_model.m_delaySpreadS,
                                                  m_model.m_doppler};
        return std::make_shared<CorrelatedSource>(m_terminals, settings, m_key);
    }
    return std::make_shared<RayleighSource>(m_key);
}

void
Medium::Prepare()
{
    GetSpectrumModel();
    const ChannelModel& m = m_model;
    const Settings settings{m.m_stream,
                            m.m_shadowingDb,
                            m.m_fidelity,
                            m.m_coherenceTime,
                            m.m_delaySpreadS,
                            m.m_doppler,
                            PeekPointer(m.m_threeGpp),
                            m.m_estimation,
                            m.m_pilotReuse,
                            m.m_coherenceSymbols};
    if (settings == m_settings)
    {
        return;
    }
    m_key = DrawKey();
    m_largeScale.Configure(m_surveyedKey.value_or(m_key),
                           m.m_shadowingDb,
                           !(m.m_threeGpp && m.m_threeGpp->m_element));
    m_source = CreateSource();
    m_fading = m.m_fidelity == Fidelity::EXPLICIT ? CreateExplicitFading(m_source, m_key)
                                                  : Fading::Create(m.m_fidelity, m_key);
    m_block.reset();
    m_pilots.reset();
    m_settings = settings;
}

void
Medium::RequireModel(Precoder precoder, uint32_t streams, uint32_t antennas) const
{
    StatisticalFading::RequireModel(m_model.m_fidelity, precoder, streams);
    const ThreeGppAdapter* adapter = PeekPointer(m_model.m_threeGpp);
    if (adapter != nullptr && antennas > adapter->m_rows * adapter->m_columns)
    {
        Refuse("MaxAntennas is ",
               antennas,
               ", but the 3GPP array has only ",
               adapter->m_rows,
               " Rows of ",
               adapter->m_columns,
               " Columns");
    }
}

void
Medium::BeginInterval(const Time& interval, double downlinkShare)
{
    const Time now = Simulator::Now();
    if (!m_interval.IsZero() && now < m_intervalStart + m_interval)
    {
        if (now != m_intervalStart || interval != m_interval || downlinkShare != m_downlinkShare)
        {
            Refuse("All stations on a channel must have the same Interval and DownlinkShare");
        }
        if (!m_pilots)
        {
            Estimate();
        }
        return;
    }
    m_interval = interval;
    m_downlinkShare = downlinkShare;
    m_intervalStart = now;
    Prepare();
    m_largeScale.Expire();

    const auto block =
        static_cast<uint64_t>(now.GetTimeStep() / m_model.m_coherenceTime.GetTimeStep());
    const bool fresh = block != m_block;
    if (fresh)
    {
        m_block = block;
        m_blockStart = now;
        m_source->BeginBlock();
    }
    m_ageS = m_source->Ages() ? (now - m_blockStart).GetSeconds() : 0;
    if (!m_pilots || (fresh && m_model.m_estimation == ChannelModel::Estimation::MMSE))
    {
        Estimate();
    }
}

void
Medium::Estimate()
{
    const bool perfect = m_model.m_estimation == ChannelModel::Estimation::PERFECT;
    if (!m_pilots)
    {
        m_pilots = perfect ? PilotPlan{} : PlanPilots(m_terminals, m_model.m_pilotReuse);
        m_streams.clear();
        for (const Ptr<Terminal>& user : m_terminals.users)
        {
            m_streams.push_back({user->id});
        }
    }
    const auto length = static_cast<double>(m_pilots->senders.size());
    const double symbols = m_model.m_coherenceSymbols > 0
                               ? m_model.m_coherenceSymbols
                               : m_model.m_coherenceTime.GetSeconds() * GetSubcarrierHz();
    if (length >= symbols)
    {
        Refuse("Pilots take ",
               length,
               " symbols (PilotReuse x the users of the fullest cell), which leaves none of the ",
               symbols,
               " that CoherenceTime or CoherenceSymbols gives");
    }
    m_dataShare = 1 - length / symbols;

    for (const std::vector<uint32_t>& senders : m_pilots->senders)
    {
        for (const uint32_t user : senders)
        {
            const uint32_t station = m_terminals.users[user]->station;
            const double perW =
                length / GetSubcarriers() / GetNoiseW(*m_terminals.stations[station]);
            std::vector<PilotSource>& pilot = m_streams[user].pilot;
            pilot.clear();
            for (const uint32_t sender : senders)
            {
                const double receivedW =
                    m_terminals.users[sender]->maxTxW * m_largeScale.GetGain(station, sender);
                pilot.push_back({sender, receivedW * perW, m_source->GetMeanGain(station, sender)});
            }
        }
    }
}

double
Medium::GetNoiseW(const Terminal& receiver) const
{
    return THERMAL_W_PER_HZ * receiver.noiseFactor * GetSubcarrierHz();
}

double
Medium::GetMeanGain(uint32_t station, uint32_t user)
{
    return m_largeScale.GetGain(station, user) * m_source->GetMeanGain(station, user);
}

bool
Medium::AreEstimatesExact() const
{
    return m_pilots && m_pilots->senders.empty() && m_ageS == 0;
}

void
Medium::Stamp(BeamGroup& group) const
{
    group.block = m_block.value_or(0);
    group.ageS = m_ageS;
}

void
Medium::AddBeams(const Transmission& downlink,
                 uint32_t user,
                 Subcarriers run,
                 double scale,
                 double* total)
{
    for (const Transmission::Burst& burst : downlink.bursts)
    {
        const Subcarriers both = burst.run.Overlap(run);
        if (both.count > 0)
        {
            const size_t skipped = burst.stride == 0 ? 0 : both.first - burst.run.first;
            m_fading->AddReceived(downlink.groups[burst.group],
                                  user,
                                  both,
                                  &downlink.powersW[burst.powerAt + skipped],
                                  burst.stride,
                                  scale,
                                  total + (both.first - run.first));
        }
    }
}

const Terminal*
Medium::FindReceiver(const Transmission& sent, const Ptr<const MobilityModel>& mobility)
{
    if (sent.direction == Direction::UPLINK)
    {
        const auto& stations = m_terminals.stations;
        const auto found = std::find_if(stations.begin(), stations.end(), [&](const auto& station) {
            return PeekPointer(station->GetMobility()) == PeekPointer(mobility);
        });
        return found == stations.end() ? nullptr : PeekPointer(*found);
    }
    for (size_t user = m_usersAt.size(); user < m_terminals.users.size(); ++user)
    {
        m_usersAt[PeekPointer(m_terminals.users[user]->GetMobility())] =
            PeekPointer(m_terminals.users[user]);
    }
    const auto found = m_usersAt.find(PeekPointer(mobility));
    return found == m_usersAt.end() ? nullptr : found->second;
}

} // namespace ns3::mmimo
