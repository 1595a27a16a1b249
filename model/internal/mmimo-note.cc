// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-note.h"

#include "ns3/simulator.h"

#include <iostream>
#include <set>

namespace ns3::mmimo
{

namespace
{

std::set<std::string>&
GetWritten()
{
    static std::set<std::string> written;
    return written;
}

void
ForgetWritten()
{
    GetWritten().clear();
}

} // namespace

void
WriteNote(const std::string& text)
{
    if (GetWritten().empty())
    {
        Simulator::ScheduleDestroy(&ForgetWritten);
    }
    if (GetWritten().insert(text).second)
    {
        std::cerr << "Note: " << text << ".\n";
    }
}

} // namespace ns3::mmimo
