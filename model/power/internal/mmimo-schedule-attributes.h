// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "../../internal/mmimo-attributes.h"

#include "ns3/mmimo-power-schedule.h"

namespace ns3::mmimo
{

/// Shows one part of an object's ScheduleFile, and has the object load the file when it changes.
template <typename T>
class ScheduleAccessor : public AttributeAccessor
{
  public:
    using Load = void (T::*)(const ScheduleFile&);

    ScheduleAccessor(ScheduleFile T::*file, Load load, std::string ScheduleFile::*part)
        : m_file(file),
          m_load(load),
          m_part(part)
    {
    }

    bool Set(ObjectBase* object, const AttributeValue& value) const override
    {
        T& owner = dynamic_cast<T&>(*object);
        ScheduleFile file = owner.*m_file;
        file.*m_part = dynamic_cast<const StringValue&>(value).Get();
        if (file.path.empty() && m_part != &ScheduleFile::path)
        {
            // It waits for a file, and leaves alone a schedule that a script has given.
            PowerSchedule::Load(file);
            owner.*m_file = file;
        }
        else
        {
            (owner.*m_load)(file);
        }
        return true;
    }

    bool Get(const ObjectBase* object, AttributeValue& value) const override
    {
        dynamic_cast<StringValue&>(value).Set(dynamic_cast<const T&>(*object).*m_file.*m_part);
        return true;
    }

    bool HasGetter() const override
    {
        return true;
    }

    bool HasSetter() const override
    {
        return true;
    }

  private:
    ScheduleFile T::*m_file;
    Load m_load;
    std::string ScheduleFile::*m_part;
};

/// Adds File, after the attributes that say how to read it, as ns-3 sets them in this order.
template <typename T, typename Parent>
TypeBuilder<T, Parent>
AddScheduleAttributes(TypeBuilder<T, Parent> type,
                      ScheduleFile T::*file,
                      typename ScheduleAccessor<T>::Load load)
{
    const auto add = [&](const char* name, const char* help, std::string ScheduleFile::*part) {
        type.Add(name,
                 help,
                 StringValue(""),
                 Create<ScheduleAccessor<T>>(file, load, part),
                 MakeStringChecker());
    };
    add("Column",
        "The name of the file's column of power, if the file leaves it open.",
        &ScheduleFile::column);
    add("Unit",
        "The unit of that column, if the file leaves it open: mW, W, kW or MW.",
        &ScheduleFile::unit);
    add("Start",
        "The date and time in the file that is time 0, such as 2021-06-21T06:00; by default its "
        "first row's.",
        &ScheduleFile::start);
    add("DateOrder",
        "How to read a date such as 01/02/21, if the file leaves it open: dmy, mdy or ymd.",
        &ScheduleFile::dateOrder);
    add("File",
        "A table of time_s and power_w, or a solar tool's export. Each row holds until the next.",
        &ScheduleFile::path);
    return type;
}

} // namespace ns3::mmimo
