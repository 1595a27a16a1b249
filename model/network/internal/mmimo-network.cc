// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-network.h"

#include "../../internal/mmimo-attributes.h"
#include "../../internal/mmimo-check.h"

#include "ns3/log.h"
#include "ns3/mmimo-units.h"
#include "ns3/node.h"
#include "ns3/simulator.h"

#include <cmath>
#include <functional>
#include <iostream>

namespace ns3::mmimo
{

NS_LOG_COMPONENT_DEFINE("MmimoNetwork");
NS_OBJECT_ENSURE_REGISTERED(Network);

TypeId
Network::GetTypeId()
{
    static const TypeId tid = TypeBuilder<Network, Object>("Network");
    return tid;
}

Network&
Network::Of(const Phy& phy)
{
    return Of(phy.GetChannel(), phy.GetChannelModel());
}

Network&
Network::Of(const Ptr<SpectrumChannel>& channel, const Ptr<ChannelModel>& model)
{
    if (!channel->GetObject<Network>())
    {
        channel->AggregateObject(CreateObject<Network>(model));
    }
    return *channel->GetObject<Network>();
}

Network::Network(const Ptr<ChannelModel>& channel)
    : m_channel(channel)
{
}

void
Network::DoDispose()
{
    if (m_running && m_attached < m_users)
    {
        std::cerr << "massive-mimo: " << m_users - m_attached << " of " << m_users
                  << " users never had a station. Call Attach or AttachToStrongest.\n";
    }
    for (const auto& [user, done] : std::exchange(m_leaving, {}))
    {
        done(false);
    }
    m_cells.clear();
    m_roamers.clear();
    m_supervisor.reset();
    m_channel = nullptr;
    Object::DoDispose();
}

void
Network::Attach(Roamer& user, uint32_t station, Cell& cell)
{
    NS_LOG_INFO("User " << user.GetUser().GetPhy().GetId() << " attaches to station " << station);
    if (!user.WasEverAttached())
    {
        ++m_attached;
        m_roamers.push_back(&user);
    }
    user.Begin(cell, station);
    if (!m_running)
    {
        // Pilots that do not fit from the start are a fault of the set-up, and are refused as such.
        user.Release();
        user.Connect();
    }
}

void
Network::Remove(Roamer& user, std::function<void(bool running)> done)
{
    if (!m_channel)
    {
        return done(false);
    }
    m_leaving.emplace_back(&user, std::move(done));
}

void
Network::Turnover()
{
    for (; !m_leaving.empty(); m_leaving.pop_front())
    {
        const auto& [user, done] = m_leaving.front();
        if (user->GetCell() != nullptr)
        {
            user->End();
        }
        user->Release();
        m_roamers.erase(std::remove(m_roamers.begin(), m_roamers.end(), user), m_roamers.end());
        m_channel->GetMedium().Remove(user->GetUser().GetPhy().GetId());
        done(true);
    }
    std::for_each(m_roamers.begin(), m_roamers.end(), std::mem_fn(&Roamer::Release));
    // By index, since a trace's listener may attach another user.
    for (size_t i = 0; i < m_roamers.size(); ++i) // NOLINT(modernize-loop-convert)
    {
        m_roamers[i]->Settle(m_timing.cycle);
    }
}

void
Network::SetController(const Ptr<Controller>& controller)
{
    if (m_supervisor)
    {
        Refuse("A channel has one Controller, and this one already has its own");
    }
    m_supervisor = std::make_unique<Supervisor>(controller);
}

Ptr<Controller>
Network::GetController() const
{
    return m_supervisor ? m_supervisor->GetController() : nullptr;
}

void
Network::Start(const Ptr<Cell>& cell, uint32_t station)
{
    m_cells.push_back({cell, cell->GetDevice(0)->GetNode()->GetId(), station});
    if (m_cells.size() == 1)
    {
        // Intervals are counted from time 0.
        const int64_t interval = m_channel->GetMedium()
                                     .UpdateFrame()
                                     .GetInterval(cell->GetMac()->GetSettings().interval)
                                     .GetTimeStep();
        const int64_t late = Simulator::Now().GetTimeStep() % interval;
        Simulator::Schedule(TimeStep(static_cast<uint64_t>((interval - late) % interval)),
                            &Network::Tick,
                            this);
    }
}

void
Network::Tick()
{
    Simulator::ScheduleNow(&Network::RunInterval, this);
}

void
Network::RunInterval()
{
    SetSplit();
    m_timing = m_channel->GetMedium().UpdateFrame().Place(m_split, Simulator::Now());
    m_running = true;
    Turnover();
    m_channel->GetMedium().BeginInterval(m_timing.interval, m_timing.downlink);
    if (m_supervisor && m_supervisor->IsStepDue())
    {
        LightBeacons();
        m_supervisor->Show(m_channel->GetMedium(), m_timing.cycle, m_beacons, m_roamers);
        Simulator::ScheduleNow(&Network::Serve, this);
        return;
    }
    Serve();
}

void
Network::Serve()
{
    Roam();

    m_stations.clear();
    for (const Running& running : m_cells)
    {
        if (StationMac* mac = running.cell->GetMac())
        {
            m_stations.push_back(mac);
            mac->AddDeliveries(m_deliveries);
        }
    }
    for (StationMac* mac : m_stations)
    {
        mac->SetDeliveries(m_deliveries);
    }
    m_exchange.BeginInterval(m_channel->GetMedium(), m_stations);

    ForEachCell(Time(), [](StationMac& mac, const Timing& timing) { mac.SendDownlink(timing); });
    ForEachCell(m_timing.downlink, [](StationMac& mac, const Timing& timing) {
        mac.ReceiveDownlink();
        mac.SendUplink(timing);
    });
    ForEachCell(m_timing.interval, [](StationMac& mac, const Timing&) { mac.ReceiveUplink(); });

    Simulator::Schedule(m_timing.interval, &Network::Tick, this);
}

void
Network::Roam()
{
    const auto isActive = [now = Simulator::Now()](const Roamer* user) {
        return user->IsActive(now);
    };
    if (!m_supervisor && std::none_of(m_roamers.begin(), m_roamers.end(), isActive))
    {
        return;
    }
    Medium& medium = m_channel->GetMedium();
    LightBeacons();
    if (m_supervisor)
    {
        m_supervisor->BeginInterval(medium, m_timing.cycle, m_beacons, m_roamers);
    }
    // By index, since a trace's listener may attach another user.
    for (size_t i = 0; i < m_roamers.size(); ++i) // NOLINT(modernize-loop-convert)
    {
        m_roamers[i]->Update(m_beacons, m_timing.cycle, m_supervisor != nullptr);
    }
    medium.FollowAttachments();
}

void
Network::LightBeacons()
{
    constexpr double REFERENCE_HZ = 15e3;
    const Medium& medium = m_channel->GetMedium();
    const double bandShare = std::min(1.0, REFERENCE_HZ / medium.GetBand().bandwidthHz);
    m_beacons.assign(medium.GetTerminals().stations.size(), {});
    for (const Running& running : m_cells)
    {
        const StationMac* mac = running.cell->GetMac();
        if (mac != nullptr && mac->GetSettings().powerModel)
        {
            const PowerProfile power = mac->GetSettings().powerModel->GetProfile();
            Beacon& beacon = m_beacons[running.station];
            beacon.cell = PeekPointer(running.cell);
            beacon.referenceDbm = WToDbm(power.MaxTxW(power.maxAntennas, HUGE_VAL) * bandShare);
            beacon.lit = running.cell->IsUp();
        }
    }
}

void
Network::ForEachCell(const Time& delay, Step step)
{
    for (size_t i = 0; i < m_cells.size(); ++i)
    {
        Cell* const cell = PeekPointer(m_cells[i].cell);
        if (i == 0 && delay.IsZero() && m_cells[i].node == Simulator::GetContext())
        {
            TakeStep(cell, step);
            continue;
        }
        Simulator::ScheduleWithContext(m_cells[i].node,
                                       delay,
                                       &Network::TakeStep,
                                       this,
                                       cell,
                                       step);
    }
}

void
Network::TakeStep(Cell* cell, Step step) const
{
    if (StationMac* mac = cell->GetMac())
    {
        step(*mac, m_timing);
    }
}

void
Network::SetSplit()
{
    bool first = true;
    for (const Running& running : m_cells)
    {
        const StationMac* mac = running.cell->GetMac();
        if (mac == nullptr)
        {
            continue;
        }
        const Time& interval = mac->GetSettings().interval;
        const double share = mac->GetSettings().downlinkShare;
        if (interval != m_split.interval || share != m_split.downlinkShare)
        {
            if (!first)
            {
                Refuse("All stations on a channel must have the same Interval and DownlinkShare");
            }
            const auto steps = static_cast<uint64_t>(std::llround(interval.GetDouble() * share));
            m_split = {interval, TimeStep(steps), interval.GetSeconds(), share};
            if (steps == 0 || (share < 1 && m_split.downlink == interval))
            {
                Refuse("ns-3's time resolution is too coarse to divide an Interval of ",
                       m_split.intervalS,
                       " s at a DownlinkShare of ",
                       share,
                       ". Call Time::SetResolution with a finer unit");
            }
        }
        first = false;
    }
}

} // namespace ns3::mmimo
