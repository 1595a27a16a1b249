// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <filesystem>
#include <fstream>
#include <string>
#include <unistd.h>

namespace ns3::mmimo::test
{

/// A file with the given bytes, which lasts as long as the object.
class ScratchFile
{
  public:
    explicit ScratchFile(const std::string& bytes)
    {
        static int count = 0;
        const std::string name =
            "mmimo-" + std::to_string(getpid()) + '-' + std::to_string(++count) + ".csv";
        m_path = (std::filesystem::temp_directory_path() / name).string();
        std::ofstream(m_path, std::ios::binary) << bytes;
    }

    ScratchFile(const ScratchFile&) = delete;
    ScratchFile& operator=(const ScratchFile&) = delete;

    ~ScratchFile()
    {
        std::error_code ignored;
        std::filesystem::remove(m_path, ignored);
    }

    const std::string& GetPath() const
    {
        return m_path;
    }

  private:
    std::string m_path;
};

} // namespace ns3::mmimo::test
