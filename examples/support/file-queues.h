// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "file-flow.h"

#include "ns3/mmimo-user-net-device.h"

namespace ns3::mmimo::example
{

/**
 * Gives the queue of a user's files room for any backlog, as the traffic model assumes. A limit
 * that was set, or that of a queue disc, stays; it is refused if it is less than one file.
 */
void MakeRoomForFiles(const FileSettings& files,
                      const Ptr<UserNetDevice>& user,
                      Direction direction);

} // namespace ns3::mmimo::example
