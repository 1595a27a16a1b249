// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <set>
#include <string>
#include <vector>

namespace ns3::mmimo
{

/// While it lives, it gets the notes in place of standard error. A later one comes first.
class NoteCollector
{
  public:
    enum class Mode
    {
        KEEP,
        WRITE, ///< passes each new one on at once, so that several simulations do not repeat it
    };

    explicit NoteCollector(Mode mode = Mode::KEEP);
    ~NoteCollector();
    NoteCollector(const NoteCollector&) = delete;
    NoteCollector& operator=(const NoteCollector&) = delete;

    /// Passes over a note that it has had before.
    void Add(const std::string& text);

    /// Those since the last call.
    std::vector<std::string> Take();

  private:
    Mode m_mode;
    NoteCollector* m_earlier;
    std::set<std::string> m_seen;
    std::vector<std::string> m_new;
};

} // namespace ns3::mmimo
