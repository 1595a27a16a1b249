// SPDX-License-Identifier: GPL-2.0-only

#include "progress.h"

#include "ns3/simulator.h"

#include <algorithm>
#include <cmath>
#include <iostream>
#include <unistd.h>

namespace ns3::mmimo::example
{

Progress::Progress(std::string label)
    : m_label(std::move(label)),
      m_terminal(isatty(STDERR_FILENO) != 0)
{
}

Progress::~Progress()
{
    if (m_shown)
    {
        std::cerr << "\r\033[K" << std::flush;
    }
}

void
Progress::Update(double done)
{
    const Clock::time_point now = Clock::now();
    if (!m_terminal || now < m_next || done <= 0)
    {
        return;
    }
    m_next = now + std::chrono::milliseconds(250);
    m_shown = true;
    const double elapsedS = std::chrono::duration<double>(now - m_start).count();
    std::cerr << "\r\033[K" << m_label << ": " << static_cast<int>(100 * done) << " %, "
              << std::lround(elapsedS * (1 - done) / done) << " s left" << std::flush;
}

void
Progress::FollowSimulator(double endS)
{
    Update(Simulator::Now().GetSeconds() / endS);
    if (m_terminal)
    {
        const double stepS = std::clamp(endS / 1000, 1e-6, 1.0);
        Simulator::Schedule(Seconds(stepS), &Progress::FollowSimulator, this, endS);
    }
}

} // namespace ns3::mmimo::example
