// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-cell.h"

#include "../../internal/mmimo-attributes.h"
#include "mmimo-phy.h"

#include "ns3/node.h"
#include "ns3/simulator.h"

namespace ns3::mmimo
{

NS_OBJECT_ENSURE_REGISTERED(Cell);

TypeId
Cell::GetTypeId()
{
    static const TypeId tid = TypeBuilder<Cell, Channel>("Cell");
    return tid;
}

Cell::Cell(const Ptr<BaseStationNetDevice>& station)
    : m_station(station)
{
}

void
Cell::DoDispose()
{
    m_station = nullptr;
    for (const auto& member : m_members)
    {
        *member = {};
    }
    Channel::DoDispose();
}

std::size_t
Cell::GetNDevices() const
{
    return 1 + m_members.size();
}

Ptr<NetDevice>
Cell::GetDevice(std::size_t i) const
{
    return i == 0 ? Ptr<NetDevice>(m_station) : Ptr<NetDevice>(m_members.at(i - 1)->device);
}

Ptr<BaseStationNetDevice>
Cell::GetStation() const
{
    return m_station;
}

Member&
Cell::Add(const Ptr<UserNetDevice>& user)
{
    Member& member = *m_members.emplace_back(std::make_unique<Member>());
    member.device = user;
    member.phy = PeekPointer(user->m_phy);
    m_byId[user->GetId()] = &member;
    return member;
}

Member&
Cell::GetMember(uint32_t user) const
{
    return *m_byId.at(user);
}

Member*
Cell::Find(const Mac48Address& address)
{
    const auto known = m_byAddress.find(address);
    if (known != m_byAddress.end() && known->second->device->m_address == address)
    {
        return known->second;
    }
    for (const auto& member : m_members)
    {
        if (member->device->m_address == address)
        {
            return m_byAddress[address] = member.get();
        }
    }
    return nullptr;
}

bool
Cell::Queue(const Frame& frame, Member* member)
{
    m_station->m_macTx(frame.packet);
    if (member == nullptr ||
        member->GetLink(Direction::DOWNLINK).GetFlow().GetPackets() >= m_station->m_queuePackets)
    {
        m_station->m_macTxDrop(frame.packet);
        return false;
    }
    member->GetLink(Direction::DOWNLINK).GetFlow().Push(frame);
    return true;
}

bool
Cell::Forward(const Frame& frame, const Member* sender)
{
    if (!frame.destination.IsGroup())
    {
        return Queue(frame, Find(frame.destination));
    }
    bool queued = false;
    for (const auto& member : m_members)
    {
        Frame copy = frame;
        copy.packet = frame.packet->Copy();
        queued = (member.get() != sender && Queue(copy, member.get())) || queued;
    }
    return queued;
}

void
Cell::Deliver(Member& member, Direction direction)
{
    Flow& flow = member.GetLink(direction).GetFlow();
    if (!flow.CanPop())
    {
        return;
    }
    const uint32_t context = member.device->GetNode()->GetId();
    if (direction == Direction::DOWNLINK)
    {
        return Simulator::ScheduleWithContext(context, Time(), &Cell::DeliverToUser, this, &member);
    }
    while (const std::optional<Frame> frame = flow.Pop())
    {
        m_station->Receive(*frame);
        // A frame for nobody in the cell is for a bridge, if the station is part of one.
        const bool bridged = !m_station->m_promiscReceive.IsNull() &&
                             !frame->destination.IsGroup() && Find(frame->destination) == nullptr;
        if (frame->destination != m_station->m_address && !bridged)
        {
            Forward(*frame, &member);
        }
    }
    Simulator::ScheduleWithContext(context, Time(), &UserNetDevice::ControlFlow, member.device);
}

void
Cell::DeliverToUser(Member* member)
{
    while (const std::optional<Frame> frame = member->GetLink(Direction::DOWNLINK).GetFlow().Pop())
    {
        member->device->Receive(*frame);
    }
}

} // namespace ns3::mmimo
