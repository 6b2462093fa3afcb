// What a file is, by its first bytes and whatever its name.
#pragma once

#include <string>
#include <string_view>

namespace elipps {

// .npz is zip, and MATLAB 7.3 is HDF5.
enum class FileKind { npy, zip, hdf5, matlab5, gzip, other };

FileKind kind_of(std::string_view bytes);

// Throws InputError, with the way to convert it, for a well-known format that holds no array that
// can be read here.
void refuse_foreign_format(std::string_view bytes, const std::string& origin);

}  // namespace elipps
