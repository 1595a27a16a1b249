// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <iostream>
#include <sstream>

namespace ns3::mmimo::test
{

/// Collects what is written to std::cerr for as long as the object lasts.
class Notes
{
  public:
    Notes() = default;
    Notes(const Notes&) = delete;
    Notes& operator=(const Notes&) = delete;

    ~Notes()
    {
        std::cerr.rdbuf(m_before);
    }

    /// What has been written since the last call.
    std::string Take()
    {
        std::string text = m_text.str();
        m_text.str("");
        return text;
    }

    std::string Get() const
    {
        return m_text.str();
    }

    bool Mention(const std::string& words) const
    {
        return m_text.str().find(words) != std::string::npos;
    }

  private:
    std::ostringstream m_text;
    std::streambuf* m_before{std::cerr.rdbuf(m_text.rdbuf())};
};

inline bool
Has(const std::string& text, const std::string& part)
{
    return text.find(part) != std::string::npos;
}

} // namespace ns3::mmimo::test
