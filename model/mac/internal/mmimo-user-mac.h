// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "../../phy/internal/mmimo-phy.h"
#include "mmimo-link.h"
#include "mmimo-settings.h"

#include "ns3/traced-callback.h"

#include <array>
#include <functional>

namespace ns3::mmimo
{

/// How a user's MAC tells its device what happens.
struct UserCallbacks
{
    std::function<void(const Frame&)> receive;
    std::function<void(bool up)> link; ///< may repeat itself
    const TracedCallback<double>& sinrDb;
};

/// What belongs to a user whichever station it has: its radio, and its queue in each direction.
class UserMac
{
  public:
    UserMac(Phy& phy, const UserSettings& settings, UserCallbacks callbacks);

    Phy& GetPhy() const
    {
        return m_phy;
    }

    const UserSettings& GetSettings() const
    {
        return m_settings;
    }

    /// Both ends of a link see it, so a transport block only names ranges of its bits.
    UserQueue& GetQueue(Direction direction)
    {
        return m_queues.at(static_cast<size_t>(direction));
    }

    /// During a handover's interruption the user measures, but has no data in either direction.
    void SetInterrupted(bool interrupted)
    {
        for (UserQueue& queue : m_queues)
        {
            queue.SetOnHold(interrupted);
        }
    }

    /// Tells the device whether its station can carry frames.
    void ReportLink(bool up) const
    {
        m_callbacks.link(up);
    }

    /// Traces the SINR of a downlink block, given its sum of log2(1 + SINR).
    void ReportSinr(double capacity, uint32_t subcarriers) const;

    /// Hands the downlink's complete frames to the device, in an event of the user's node.
    void DeliverDownlink();

  private:
    void HandUp();

    Phy& m_phy;
    const UserSettings& m_settings;
    UserCallbacks m_callbacks;
    std::array<UserQueue, 2> m_queues;
};

/// A user at a station.
struct Attachment
{
    explicit Attachment(UserMac& mac)
        : user(mac),
          links{Link(mac.GetQueue(Direction::DOWNLINK)), Link(mac.GetQueue(Direction::UPLINK))}
    {
    }

    Link& GetLink(Direction direction)
    {
        return links.at(static_cast<size_t>(direction));
    }

    /// Whether the sender in a direction always has data.
    bool HasFullBuffer(Direction direction, const StationSettings& station) const
    {
        return (direction == Direction::DOWNLINK ? station.fullBuffer
                                                 : user.GetSettings().fullBuffer) &&
               !user.GetQueue(direction).IsOnHold();
    }

    UserMac& user;
    std::array<Link, 2> links;
};

} // namespace ns3::mmimo
