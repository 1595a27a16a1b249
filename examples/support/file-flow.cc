// SPDX-License-Identifier: GPL-2.0-only

#include "file-flow.h"

#include "ns3/flow-id-tag.h"
#include "ns3/node.h"
#include "ns3/simulator.h"

#include <cmath>

namespace ns3::mmimo::example
{

FileFlow::FileFlow(const FileSettings& settings,
                   const Ptr<Socket>& socket,
                   const Ptr<PacketSink>& sink,
                   const Ptr<UniformRandomVariable>& random)
    : m_settings(settings),
      m_socket(socket),
      m_random(random)
{
    sink->TraceConnectWithoutContext("Rx", MakeCallback(&FileFlow::OnPacket, this));
    ScheduleFile();
}

void
FileFlow::ScheduleFile()
{
    // Longer than any run, and short enough for ns-3's clock.
    constexpr double NEVER_S = 1e9;
    const double meanS =
        8.0 * m_settings.fileBytes / static_cast<double>(m_settings.rate.GetBitRate());
    Simulator::ScheduleWithContext(
        m_socket->GetNode()->GetId(),
        Seconds(std::min(NEVER_S, -meanS * std::log(m_random->GetValue()))),
        &FileFlow::SendFile,
        this);
}

void
FileFlow::SendFile()
{
    const uint32_t number = m_next++;
    m_unfinished[number] = {Simulator::Now()};
    for (uint32_t left = m_settings.fileBytes; left > 0;)
    {
        const auto packet = Create<Packet>(std::min(left, m_settings.packetBytes));
        left -= packet->GetSize();
        packet->AddPacketTag(FlowIdTag(number));
        m_socket->Send(packet);
    }
    ScheduleFile();
}

void
FileFlow::OnPacket(Ptr<const Packet> packet, const Address& /*from*/)
{
    FlowIdTag number;
    const auto found =
        packet->PeekPacketTag(number) ? m_unfinished.find(number.GetFlowId()) : m_unfinished.end();
    if (found == m_unfinished.end())
    {
        return;
    }
    File& file = found->second;
    file.arrivedBytes += packet->GetSize();
    if (file.arrivedBytes == m_settings.fileBytes)
    {
        ++m_finished;
        m_finishedBps += 8.0 * file.arrivedBytes / GetTransferS(file);
        m_unfinished.erase(found);
    }
}

double
FileFlow::GetTransferS(const File& file) const
{
    return (Simulator::Now() - file.start - m_settings.wireDelay).GetSeconds();
}

void
FileFlow::Restart()
{
    m_unfinished.clear();
    m_finished = 0;
    m_finishedBps = 0;
}

uint64_t
FileFlow::GetStarted() const
{
    return m_finished + m_unfinished.size();
}

uint64_t
FileFlow::GetFinished() const
{
    return m_finished;
}

double
FileFlow::GetThroughputBps() const
{
    double sumBps = m_finishedBps;
    uint64_t files = m_finished;
    for (const auto& [number, file] : m_unfinished)
    {
        if (const double transferS = GetTransferS(file); transferS > 0)
        {
            sumBps += 8.0 * file.arrivedBytes / transferS;
            ++files;
        }
    }
    return files > 0 ? sumBps / static_cast<double>(files) : NAN;
}

} // namespace ns3::mmimo::example
