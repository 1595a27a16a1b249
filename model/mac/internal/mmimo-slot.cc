// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-slot.h"

#include "../../internal/mmimo-random.h"

#include "ns3/log.h"
#include "ns3/mmimo-capacity.h"
#include "ns3/mmimo-units.h"

#include <array>

namespace ns3::mmimo
{

NS_LOG_COMPONENT_DEFINE("MmimoSlot");

namespace
{

/// TS 38.211 table 7.3.1.3-1: more layers make two codewords, of which the first is the smaller.
constexpr uint32_t MOST_LAYERS = 4;

} // namespace

Slot::Slot(Direction direction,
           Phy& station,
           const Roster& roster,
           const StationSettings& settings,
           const StationCallbacks& callbacks)
    : m_direction(direction),
      m_station(station),
      m_medium(station.GetMedium()),
      m_roster(roster),
      m_settings(settings),
      m_callbacks(callbacks)
{
    m_plan.direction = direction;
}

void
Slot::Plan(const LinkContext& context,
           const std::vector<Grant>& grants,
           uint32_t antennas,
           const Time& start,
           const UplinkBudgets* budgets)
{
    m_context = context;
    m_budgets = budgets != nullptr && !budgets->empty() ? budgets : nullptr;
    PlanSlot(m_station, start, grants, antennas, m_settings.GetBeamformer(), m_plan);
    if (m_budgets != nullptr && m_medium.GetPilots().CanNarrow())
    {
        NarrowPilots(*m_budgets);
    }
    Reception::Renew(m_reception, m_station, m_plan);
    m_reception->Predict();
    MapCodewords();
    m_plan.timeShare = 1;
    if (context.leastTimeShare < 1)
    {
        m_plan.timeShare = FindTimeShare();
    }
}

double
Slot::FindTimeShare()
{
    // A user's codewords draw on one queue, so their rates add up. But a retry cannot be split.
    std::unordered_map<const Attachment*, double> speeds;
    for (const Load& load : m_loads)
    {
        const Link& link = load.attachment->GetLink(m_direction);
        if (load.attachment->HasFullBuffer(m_direction, m_settings))
        {
            return 1;
        }
        if (link.GetWaitingBits(m_context.tick) > 0)
        {
            const uint32_t width = Expect(load);
            const double speed = 1 / link.GetNeededShare(GetContext(load), m_sinr.data(), width);
            if (const auto [known, added] = speeds.emplace(load.attachment, speed); !added)
            {
                known->second = link.IsRetryDue(m_context.tick) ? std::min(known->second, speed)
                                                                : known->second + speed;
            }
        }
    }
    double share = 0;
    for (const auto& [user, speed] : speeds)
    {
        share = std::max(share, std::min(1.0, 1 / speed));
    }
    const double symbol = m_context.leastTimeShare;
    return symbol > 0 ? std::min(1.0, std::ceil(share / symbol - 1e-9) * symbol) : share;
}

double
Slot::Send(const Time& duration)
{
    double radiatedW = 0;
    for (Load& load : m_loads)
    {
        Fill(load);
        radiatedW += load.radiatedW;
    }
    if (radiatedW > 0)
    {
        Transmit(m_station, m_plan, duration);
    }
    return radiatedW;
}

const UplinkBudget*
Slot::FindBudget(const Load& load) const
{
    return m_budgets != nullptr ? &m_budgets->at(m_plan.streams[load.layers.first].user->GetId())
                                : nullptr;
}

void
Slot::NarrowPilots(const UplinkBudgets& budgets)
{
    for (size_t g = 0; g < m_plan.groups.size(); ++g)
    {
        const uint32_t count = m_plan.streams[m_plan.groups[g].first].subband.count;
        for (Stream& stream : m_plan.beams[g].streams)
        {
            m_medium.GetPilots().Narrow(stream, std::min(count, budgets.at(stream.user).widest));
        }
    }
}

void
Slot::MapCodewords()
{
    m_loads.clear();
    for (const SlotPlan::Group& group : m_plan.groups)
    {
        const auto cellLayers = static_cast<uint32_t>(group.end - group.first);
        for (size_t first = group.first, end = first; first < group.end; first = end)
        {
            do
            {
                ++end;
            } while (end < group.end && m_plan.streams[end].layer > 0);
            Attachment* const user = &m_roster.Find(m_plan.streams[first].user->GetId());
            const auto rank = static_cast<uint32_t>(end - first);
            if (rank > MOST_LAYERS)
            {
                m_loads.push_back({user, {first, first + rank / 2}, rank, cellLayers});
                first += rank / 2;
            }
            m_loads.push_back({user, {first, end}, rank, cellLayers});
        }
    }
    if (const size_t groups = m_plan.groups.size(); groups > 0)
    {
        m_cellLayers = static_cast<uint32_t>((m_plan.streams.size() + groups / 2) / groups);
    }
}

LinkContext
Slot::GetContext(const Load& load) const
{
    LinkContext context = m_context;
    context.layers = static_cast<uint32_t>(load.layers.end - load.layers.first);
    context.symbols *=
        m_plan.timeShare * m_medium.GetFrame().GetLayerFactor(m_direction, load.cellLayers);
    return context;
}

Demodulation
Slot::GetDemodulation(const Load& load, uint32_t subcarriers) const
{
    return m_medium.GetFrame().GetDemodulation(
        m_direction,
        subcarriers * m_medium.GetBand().GetSubcarrierHz(),
        {load.cellLayers, load.rank, load.attachment->user.GetPhy().GetSettings().antennas});
}

std::optional<double>
Slot::GetRadiatedW(uint32_t user) const
{
    std::optional<double> sumW;
    for (const Load& load : m_loads)
    {
        if (m_plan.streams[load.layers.first].user->GetId() == user && load.block.subcarriers > 0)
        {
            sumW = sumW.value_or(0) + load.radiatedW;
        }
    }
    return sumW;
}

uint32_t
Slot::Expect(const Load& load)
{
    const SlotStream& lead = m_plan.streams[load.layers.first];
    const uint32_t count = lead.subband.count;
    const UplinkBudget* const budget = FindBudget(load);
    const uint32_t width = budget != nullptr ? std::min(count, budget->widest) : count;
    const size_t layers = load.layers.end - load.layers.first;
    const double focus = static_cast<double>(count) / width;
    m_layerSinr.resize(count);
    m_sinr.resize(width * layers);
    for (size_t l = 0; l < layers; ++l)
    {
        load.attachment->GetLink(m_direction)
            .GetAdaptation()
            .Expect(lead.noiseW,
                    m_reception->GetSignalW(load.layers.first + l),
                    m_reception->GetDisturbanceW(load.layers.first + l),
                    m_layerSinr);
        size_t to = l;
        lead.ForEachPart(width, [&](uint32_t first, uint32_t length) {
            for (uint32_t i = first; i < first + length; ++i, to += layers)
            {
                m_sinr[to] = m_layerSinr[i] * focus;
            }
        });
    }
    if (const Demodulation demodulation = GetDemodulation(load, width); !demodulation.IsIdeal())
    {
        // An NR block is narrowed until the slowest scheme works, and its reference signals too.
        const double least = m_settings.link == LinkType::NR ? nr::GetLeastSinr() : 0;
        for (double& sinr : m_sinr)
        {
            sinr *= demodulation.GetShare(std::max(sinr, least));
        }
    }
    return width;
}

void
Slot::Fill(Load& load)
{
    const LinkContext context = GetContext(load);
    const SlotStream& own = m_plan.streams[load.layers.first];
    const uint32_t user = own.user->GetId();
    Link& link = load.attachment->GetLink(m_direction);
    const bool fullBuffer = load.attachment->HasFullBuffer(m_direction, m_settings);
    if (!fullBuffer && link.GetWaitingBits(context.tick) == 0)
    {
        return;
    }

    const uint32_t count = own.subband.count;
    const uint32_t width = Expect(load);
    double maxBoost = m_direction == Direction::UPLINK ? count : DbToRatio(m_settings.maxBoostDb);
    if (const UplinkBudget* const budget = FindBudget(load))
    {
        maxBoost =
            std::min<double>(width, budget->power.targetW / budget->power.GetDensityW(width));
    }
    load.block = link.Load(context, m_sinr.data(), width, fullBuffer, own.flat ? maxBoost : 1);
    if (load.block.subcarriers == 0)
    {
        NS_LOG_INFO("User " << user << " is not served: at about " << RatioToDb(m_sinr.front())
                            << " dB, its " << count << " subcarriers do not carry a bit");
    }
    if (load.block.mcs && load.block.attempt == 1)
    {
        // The draw depends on the user and the time, and not on where the scheduler put the block.
        const auto isSameUser = [&](const Load& other) {
            return other.attachment == load.attachment;
        };
        const uint64_t key =
            DeriveKey(m_medium.GetKey(), Purpose::BLOCK_ERROR, user, m_plan.start.GetTimeStep());
        load.block.errorDraw =
            DrawUniform(key,
                        static_cast<uint32_t>(std::count_if(m_loads.data(), &load, isSameUser)));
    }
    const double boost = load.block.boost * (static_cast<double>(count) / width);
    load.radiatedW = Occupy(m_plan, load.layers, load.block.subcarriers, load.block.duty, boost);
}

void
Slot::Notify(UserScheduler& scheduler, const std::vector<Candidate>& candidates, bool spent) const
{
    for (const Candidate& candidate : candidates)
    {
        bool granted = spent;
        uint64_t bits = 0;
        for (const Load& load : m_loads)
        {
            if (m_plan.streams[load.layers.first].user->GetId() == candidate.user)
            {
                granted = true;
                bits += load.decodedBits;
            }
        }
        scheduler.Notify(candidate, granted, static_cast<double>(bits));
    }
}

Slot::Outcome
Slot::Finish()
{
    const std::vector<Reception::Measurement>& measurements = m_reception->Listen();
    double capacity = 0;
    for (const Load& load : m_loads)
    {
        // A codeword has one report, with the mean over its layers in dB.
        double logSum = 0;
        for (size_t s = load.layers.first; s < load.layers.end; ++s)
        {
            logSum += std::log1p(measurements[s].interference);
            capacity += measurements[s].capacity;
        }
        const auto layers = static_cast<double>(load.layers.end - load.layers.first);
        load.attachment->GetLink(m_direction)
            .GetAdaptation()
            .ReportInterference(m_context, std::expm1(logSum / layers));
    }
    m_busy.clear();
    uint64_t bits = 0;
    for (Load& load : m_loads)
    {
        if (load.block.subcarriers > 0)
        {
            Decode(load);
        }
        bits += load.decodedBits;
    }
    return {capacity * m_medium.GetBand().GetSubcarrierHz(), bits};
}

void
Slot::Decode(Load& load)
{
    const LinkContext context = GetContext(load);
    TransportBlock& block = load.block;
    const Demodulation demodulation = GetDemodulation(load, block.subcarriers);
    std::optional<nr::Decoder> decoder;
    if (block.mcs)
    {
        decoder = block.GetDecoder();
        decoder->gap /= demodulation.GetShare(decoder->gap * decoder->saturation);
    }
    std::array<double, MOST_LAYERS> capacities{};
    double capacity = 0;
    m_sinr.resize(size_t{block.subcarriers} * context.layers);
    for (uint32_t l = 0; l < context.layers; ++l)
    {
        capacities.at(l) = m_reception->GetSinr(load.layers.first + l, decoder, m_layerSinr);
        capacity += capacities.at(l);
        for (size_t i = 0; i < block.subcarriers; ++i)
        {
            m_sinr[i * context.layers + l] = m_layerSinr[i] * demodulation.GetShare(m_layerSinr[i]);
        }
    }
    if (!demodulation.IsIdeal())
    {
        capacity = SumLog2OnePlus(m_sinr.data(), m_sinr.size());
    }

    UserMac& user = load.attachment->user;
    Link& link = load.attachment->GetLink(m_direction);
    const bool decoded = link.Decode(context, block, m_sinr.data(), capacity);
    load.decodedBits = decoded ? block.bits : 0;
    if (!decoded)
    {
        NS_LOG_INFO("A block of user "
                    << user.GetPhy().GetId() << " failed at "
                    << RatioToDb(EffectiveSinr(capacity, block.subcarriers * context.layers))
                    << " dB, in attempt " << block.attempt);
    }
    for (uint32_t l = 0; l < context.layers; ++l)
    {
        Report(load, l, capacities.at(l), decoded);
    }
    if (link.GetQueue().CanPop())
    {
        m_direction == Direction::DOWNLINK ? user.DeliverDownlink()
                                           : m_callbacks.uplinkArrived(user);
    }
}

void
Slot::Report(const Load& load, uint32_t layer, double capacity, bool decoded)
{
    const TransportBlock& block = load.block;
    if (m_direction == Direction::DOWNLINK)
    {
        load.attachment->user.ReportSinr(capacity, block.subcarriers);
    }
    if (m_callbacks.block.IsEmpty())
    {
        return;
    }
    const size_t layers = load.layers.end - load.layers.first;
    const SlotStream& stream = m_plan.streams[load.layers.first + layer];
    m_callbacks.block({m_medium.GetIntervalStart(),
                       m_station.GetId(),
                       stream.user->GetId(),
                       m_direction,
                       block.subcarriers,
                       load.radiatedW / static_cast<double>(layers),
                       EffectiveSinr(capacity, block.subcarriers),
                       (block.bits + layers - 1 - layer) / layers,
                       block.attempt,
                       decoded,
                       load.attachment->GetLink(m_direction).GetQueue().CountPending(),
                       CountResources(load.layers.first + layer, block.duty * m_plan.timeShare),
                       stream.layer,
                       block.mcs,
                       stream.subband.first + stream.offset});
}

double
Slot::CountResources(size_t stream, double duty)
{
    m_busy.resize(m_medium.GetBand().subcarriers);
    const SlotStream& own = m_plan.streams[stream];
    const double* const sentW = &m_plan.sentW[own.at];
    double* const busy = &m_busy[own.subband.first];
    double added = 0;
    own.ForEachPart(own.used, [&](uint32_t first, uint32_t count) {
        for (uint32_t i = first; i < first + count; ++i)
        {
            if (duty > busy[i] && sentW[i] > 0)
            {
                added += duty - std::exchange(busy[i], duty);
            }
        }
    });
    return added / static_cast<double>(m_busy.size());
}

void
Slot::Sound()
{
    const LinkContext& context = m_context;
    constexpr uint32_t SAMPLED = 16;
    const uint32_t band = m_medium.GetBand().subcarriers;
    const uint32_t count = std::min(SAMPLED, band);
    const auto place =
        static_cast<uint32_t>(context.tick / context.reportIntervals % (band / count));
    for (size_t i = 0; i < m_roster.GetCount(); ++i)
    {
        LinkAdaptation& adaptation = m_roster[i].GetLink(m_direction).GetAdaptation();
        if (adaptation.IsReportDue(context))
        {
            adaptation.ReportInterference(
                context,
                m_reception->Sound(m_roster[i].user.GetPhy(), {place * count, count}));
        }
    }
}

} // namespace ns3::mmimo
