// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-fail-safe.h"

#include <array>
#include <dlfcn.h>
#include <execinfo.h>
#include <stdexcept>
#include <string_view>

namespace ns3::mmimo
{

namespace
{

/// Whether a file is ns-3's core library, such as libns3.48-core-default.so.
bool
IsCore(std::string_view path)
{
    const std::string_view name = path.substr(path.rfind('/') + 1);
    return name.find("libns3") == 0 && name.find("-core") != std::string_view::npos;
}

/**
 * ns-3 gives a checker no way to tell its two kinds of setter apart, and aborts without a reason
 * when a plain one gets false. So this looks at the stack for the function by which ns-3's core
 * library was entered. In a static build there is no such library, and the answer is no.
 */
bool
IsUnderFailSafeSetter()
{
    std::array<void*, 32> frames{};
    const int count = backtrace(frames.data(), frames.size());
    std::string_view entry;
    for (int i = 0; i < count; ++i)
    {
        Dl_info frame{};
        const bool inCore = dladdr(frames.at(static_cast<size_t>(i)), &frame) != 0 &&
                            frame.dli_fname != nullptr && IsCore(frame.dli_fname);
        if (!inCore && !entry.empty())
        {
            break;
        }
        if (inCore && frame.dli_sname != nullptr)
        {
            entry = frame.dli_sname;
        }
    }
    return entry.find("FailSafe") != std::string_view::npos;
}

} // namespace

bool
FailSafely(const std::function<bool()>& step)
{
    try
    {
        return step();
    }
    catch (const std::invalid_argument&)
    {
        if (IsUnderFailSafeSetter())
        {
            return false;
        }
        throw;
    }
}

} // namespace ns3::mmimo
