// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "mmimo-check.h"
#include "mmimo-fail-safe.h"

#include "ns3/enum.h"
#include "ns3/mmimo-ns3-version.h"
#include "ns3/string.h"

#include <algorithm>
#include <vector>

namespace ns3::mmimo
{

#if MMIMO_NS3_MINOR >= 41
template <typename Enum>
using EnumValueOf = EnumValue<Enum>;
template <typename Enum>
using EnumCheckerOf = EnumChecker<Enum>;
#else
template <typename Enum>
using EnumValueOf = EnumValue;
template <typename Enum>
using EnumCheckerOf = EnumChecker;
#endif

/**
 * For an enum attribute, whose words name the enumerators in their order. It takes a StringValue or
 * an EnumValue, and shows as a string, since EnumValue differs between ns-3 releases.
 */
template <typename Enum>
class ChoiceChecker : public EnumCheckerOf<Enum>
{
  public:
    ChoiceChecker(std::string name, const std::vector<std::string>& words)
        : m_name(std::move(name)),
          m_words(words)
    {
        for (size_t i = 0; i < words.size(); ++i)
        {
            this->Add(static_cast<Held>(i), words[i]);
            m_allowed += (i == 0 ? "" : "|") + words[i];
        }
    }

    /// Throws std::invalid_argument if the value is none of the enumerators.
    Enum Read(const AttributeValue& value) const
    {
        std::string text;
        size_t index = 0;
        if (const auto* word = dynamic_cast<const StringValue*>(&value))
        {
            text = '"' + word->Get() + '"';
            index = static_cast<size_t>(std::find(m_words.begin(), m_words.end(), word->Get()) -
                                        m_words.begin());
        }
        else if (const auto* number = dynamic_cast<const EnumValueOf<Enum>*>(&value))
        {
            text = std::to_string(static_cast<int>(number->Get()));
            index = static_cast<size_t>(number->Get());
        }
        else
        {
            Refuse(m_name, " takes a StringValue, or an EnumValue of its own enum");
        }
        if (index >= m_words.size())
        {
            Refuse(m_name, " is ", text, ", but must be one of ", m_allowed);
        }
        return static_cast<Enum>(index);
    }

    /// Tells whether the value is of a kind that can hold it.
    bool Write(Enum chosen, AttributeValue& value) const
    {
        if (auto* word = dynamic_cast<StringValue*>(&value))
        {
            word->Set(m_words.at(static_cast<size_t>(chosen)));
            return true;
        }
        auto* number = dynamic_cast<EnumValueOf<Enum>*>(&value);
        if (number != nullptr)
        {
            number->Set(static_cast<Held>(chosen));
        }
        return number != nullptr;
    }

    bool Check(const AttributeValue& value) const override
    {
        return FailSafely([&] {
            Read(value);
            return true;
        });
    }

    std::string GetValueTypeName() const override
    {
        return "ns3::StringValue";
    }

    std::string GetUnderlyingTypeInformation() const override
    {
        return m_allowed;
    }

    Ptr<AttributeValue> Create() const override
    {
        return ns3::Create<StringValue>();
    }

    bool Copy(const AttributeValue& source, AttributeValue& destination) const override
    {
        return Write(Read(source), destination);
    }

  private:
    using Held = decltype(std::declval<EnumValueOf<Enum>>().Get());

    std::string m_name;
    std::vector<std::string> m_words;
    std::string m_allowed;
};

} // namespace ns3::mmimo
