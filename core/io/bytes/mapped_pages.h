#pragma once

#include "elipps/core/io/bytes/shared_bytes.h"

namespace elipps {

// The pages of a mapped file that were read count as memory in use until they are given back. The
// bytes stay readable. Bytes that are no mapped file are left alone.
void release_pages(const SharedBytes& bytes);

}  // namespace elipps
