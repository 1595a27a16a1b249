// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "ns3/data-rate.h"
#include "ns3/packet-sink.h"
#include "ns3/random-variable-stream.h"
#include "ns3/socket.h"

#include <map>

namespace ns3::mmimo::example
{

/// What a FileFlow sends.
struct FileSettings
{
    DataRate rate; ///< the mean
    uint32_t fileBytes{0};
    uint32_t packetBytes{0}; ///< the UDP payload; a file's last packet may be shorter
    Time wireDelay;          ///< the part of a file's way that its transfer time leaves out
};

/// FTP model 3 of 3GPP, for one user: files arrive as a Poisson process, each a burst of packets.
class FileFlow
{
  public:
    /// The socket is connected to the sink.
    FileFlow(const FileSettings& settings,
             const Ptr<Socket>& socket,
             const Ptr<PacketSink>& sink,
             const Ptr<UniformRandomVariable>& random);
    FileFlow(const FileFlow&) = delete;
    FileFlow& operator=(const FileFlow&) = delete;

    /// Forgets all files that were started so far.
    void Restart();

    uint64_t GetStarted() const;
    uint64_t GetFinished() const;

    /**
     * The user-perceived throughput: the mean over files of size over transfer time. An unfinished
     * file counts with what has arrived, over the time until now. NaN without any file.
     */
    double GetThroughputBps() const;

  private:
    struct File
    {
        Time start;
        uint32_t arrivedBytes{0};
    };

    void ScheduleFile();
    void SendFile();
    void OnPacket(Ptr<const Packet> packet, const Address& from);
    double GetTransferS(const File& file) const;

    FileSettings m_settings;
    Ptr<Socket> m_socket;
    Ptr<UniformRandomVariable> m_random;
    uint32_t m_next{0};
    std::map<uint32_t, File> m_unfinished; ///< by number
    uint64_t m_finished{0};
    double m_finishedBps{0}; ///< the sum over those
};

} // namespace ns3::mmimo::example
