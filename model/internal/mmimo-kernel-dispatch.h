// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "mmimo-kernels.h"

#include <cstring>

// A kernel is a plain loop without branches, which the compiler vectorises once for each
// instruction set that it is inlined into.
#define MMIMO_INLINE __attribute__((always_inline)) inline

namespace ns3::mmimo::kernels
{

/// The instruction set in use.
InstructionSet GetSelected();

#ifdef __x86_64__
template <auto Kernel, typename... Arguments>
__attribute__((target("avx2"))) void
RunAvx2(Arguments... arguments)
{
    Kernel(arguments...);
}

template <auto Kernel, typename... Arguments>
__attribute__((target("avx512f,avx512vl,avx512dq,avx512bw"))) void
RunAvx512(Arguments... arguments)
{
    Kernel(arguments...);
}
#endif

/// Runs a kernel. One that is written with vector types has a version for each register width.
template <auto Kernel, auto ForAvx2 = Kernel, auto ForAvx512 = Kernel, typename... Arguments>
void
Run(Arguments... arguments)
{
#ifdef __x86_64__
    if (GetSelected() == InstructionSet::AVX512)
    {
        return RunAvx512<ForAvx512>(arguments...);
    }
    if (GetSelected() == InstructionSet::AVX2)
    {
        return RunAvx2<ForAvx2>(arguments...);
    }
#endif
    Kernel(arguments...);
}

template <typename To, typename From>
MMIMO_INLINE To
BitCast(From from)
{
    To to;
    std::memcpy(&to, &from, sizeof to);
    return to;
}

// A vector type that is wider than the registers would be kept in memory, at a tenth of the speed.
using Floats4 = float __attribute__((vector_size(4 * sizeof(float))));
using Floats8 = float __attribute__((vector_size(8 * sizeof(float))));
using Floats16 = float __attribute__((vector_size(16 * sizeof(float))));
using Doubles2 = double __attribute__((vector_size(2 * sizeof(double))));
using Doubles4 = double __attribute__((vector_size(4 * sizeof(double))));

} // namespace ns3::mmimo::kernels
