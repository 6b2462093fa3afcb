#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <string>

struct evp_md_ctx_st;

namespace elipps {

// SHA-256 of everything added.
class Digest {
 public:
  Digest();

  void add_bytes(std::span<const std::byte> bytes);
  template <class Contiguous>
  Digest& add(const Contiguous& values) {
    add_bytes(std::as_bytes(std::span(values)));
    return *this;
  }
  std::string finish();  // in hexadecimal

 private:
  std::unique_ptr<evp_md_ctx_st, void (*)(evp_md_ctx_st*)> context_;
};

}  // namespace elipps
