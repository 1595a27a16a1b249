// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "mmimo-link.h"

#include "ns3/channel.h"
#include "ns3/mmimo-user-net-device.h"

#include <array>
#include <map>
#include <unordered_map>

namespace ns3::mmimo
{

/// A user in a cell, with its two links.
struct Member
{
    Ptr<UserNetDevice> device;
    Phy* phy{nullptr};
    std::array<Link, 2> links;

    Link& GetLink(Direction direction)
    {
        return links.at(static_cast<size_t>(direction));
    }
};

/// A station and its users as one broadcast link, which is how routing sees them.
class Cell : public Channel
{
  public:
    static TypeId GetTypeId();

    explicit Cell(const Ptr<BaseStationNetDevice>& station);

    /// The station is the first device.
    std::size_t GetNDevices() const override;
    Ptr<NetDevice> GetDevice(std::size_t i) const override;

    Ptr<BaseStationNetDevice> GetStation() const;
    Member& Add(const Ptr<UserNetDevice>& user);

    const std::vector<std::unique_ptr<Member>>& GetMembers() const
    {
        return m_members;
    }

    Member& GetMember(uint32_t user) const;

    /// Queues a frame for its user, or for all but its sender. Tells whether any queue took it.
    bool Forward(const Frame& frame, const Member* sender);

    /// Hands up, or relays, the frames of a link that have arrived.
    void Deliver(Member& member, Direction direction);

  private:
    void DoDispose() override;
    void DeliverToUser(Member* member);
    bool Queue(const Frame& frame, Member* member);
    Member* Find(const Mac48Address& address);

    Ptr<BaseStationNetDevice> m_station;
    std::vector<std::unique_ptr<Member>> m_members;
    std::unordered_map<uint32_t, Member*> m_byId;
    std::map<Mac48Address, Member*> m_byAddress; ///< a cache, since addresses can be set any time
};

} // namespace ns3::mmimo
