// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "ns3/config.h"
#include "ns3/rng-seed-manager.h"
#include "ns3/simulator.h"

#include <boost/test/unit_test.hpp>
#include <initializer_list>
#include <stdexcept>
#include <string>

#if defined(__SANITIZE_ADDRESS__) || defined(MMIMO_LIBRARY_IS_SANITIZED)
#include <sanitizer/lsan_interface.h>
#endif

namespace ns3::mmimo::test
{

/// A fixture that leaves no simulation and no changed default behind.
struct FreshSimulator
{
    FreshSimulator()
    {
        RngSeedManager::SetSeed(1);
        RngSeedManager::SetRun(1);
    }

    ~FreshSimulator()
    {
        Simulator::Destroy();
        Config::Reset();
    }
};

/// Checks that an action is refused with a message that holds each of the words.
template <typename Error = std::invalid_argument, typename Action>
void
CheckRefused(Action action, std::initializer_list<std::string> words)
{
#if defined(__SANITIZE_ADDRESS__) || defined(MMIMO_LIBRARY_IS_SANITIZED)
    // ns-3 never releases an event that throws, so schedule such an event inside the action.
    const __lsan::ScopedDisabler disabler;
#endif
    try
    {
        action();
        BOOST_ERROR("nothing was refused; expected a message about " << *words.begin());
    }
    catch (const Error& error)
    {
        const std::string message = error.what();
        for (const std::string& word : words)
        {
            BOOST_TEST((message.find(word) != std::string::npos),
                       "\"" << message << "\" lacks \"" << word << "\"");
        }
    }
}

} // namespace ns3::mmimo::test
