#include "circuits/channel.h"

#include <poll.h>
#include <sys/socket.h>

#include <cerrno>
#include <cstdint>
#include <cstring>
#include <nlohmann/json.hpp>

namespace fluxmap::circuits {
namespace {

using Message = nlohmann::json;

bool send_message(int socket, const Message& message) {
  std::vector<std::uint8_t> bytes(sizeof(std::uint64_t));
  Message::to_cbor(message, bytes);
  const std::uint64_t size = bytes.size() - sizeof size;
  std::memcpy(bytes.data(), &size, sizeof size);
  for (std::size_t done = 0; done < bytes.size();) {
    const ssize_t sent = ::send(socket, bytes.data() + done, bytes.size() - done, MSG_NOSIGNAL);
    if (sent < 0 && errno != EINTR) return false;
    done += std::max<ssize_t>(sent, 0);
  }
  return true;
}

bool receive_bytes(int socket, void* place, std::size_t size, Deadline deadline) {
  for (std::size_t done = 0; done < size;) {
    if (deadline) {
      const auto left = std::chrono::ceil<std::chrono::milliseconds>(
          *deadline - std::chrono::steady_clock::now());
      if (left.count() <= 0) return false;
      pollfd watched{socket, POLLIN, 0};
      if (poll(&watched, 1, static_cast<int>(std::min<long>(left.count(), 60'000))) <= 0) continue;
    }
    const ssize_t got = recv(socket, static_cast<char*>(place) + done, size - done, 0);
    if (got == 0 || (got < 0 && errno != EINTR)) return false;
    done += std::max<ssize_t>(got, 0);
  }
  return true;
}

std::optional<Message> receive_message(int socket, Deadline deadline) {
  std::uint64_t size = 0;
  if (!receive_bytes(socket, &size, sizeof size, deadline)) return std::nullopt;
  std::vector<std::uint8_t> bytes(size);
  if (!receive_bytes(socket, bytes.data(), size, deadline)) return std::nullopt;
  return Message::from_cbor(bytes);
}

}  // namespace

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(SourceLine, text, file, line)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(NetlistNotes, files, commands, library_calls, warnings)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(WorkerRequest::Analysis, commands, vectors, exchanged)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Interval, end, sources, limits)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(WorkerRequest, netlist, sections, cards, only_reads, commands,
                                   setup, analyses)

bool send(int socket, const WorkerRequest& request) { return send_message(socket, request); }

bool send(int socket, const Reply& reply) {
  Message plots = Message::array();
  for (const Plot& plot : reply.plots) {
    Message& vectors = plots.emplace_back(Message::object());
    for (const auto& [name, values] : plot) {
      const auto* first = reinterpret_cast<const std::uint8_t*>(values.data());
      vectors[name] = Message::binary({first, first + values.size() * sizeof(values[0])});
    }
  }
  return send_message(socket, {std::move(plots), reply.messages, reply.is_loaded,
                               reply.needs_restart, reply.listing, reply.notes, reply.is_interim});
}

bool send(int socket, const Interval& interval) { return send_message(socket, interval); }

std::optional<Interval> receive_interval(int socket) {
  const auto message = receive_message(socket, std::nullopt);
  return message ? std::optional(message->get<Interval>()) : std::nullopt;
}

std::optional<WorkerRequest> receive_request(int socket) {
  const auto message = receive_message(socket, std::nullopt);
  return message ? std::optional(message->get<WorkerRequest>()) : std::nullopt;
}

std::optional<Reply> receive_reply(int socket, Deadline deadline) {
  const auto message = receive_message(socket, deadline);
  if (!message) return std::nullopt;
  Reply reply{{},
              message->at(1),
              message->at(2),
              message->at(3),
              message->at(4),
              message->at(5),
              message->at(6)};
  for (const Message& vectors : message->at(0)) {
    Plot& plot = reply.plots.emplace_back();
    for (const auto& item : vectors.items()) {
      const auto& bytes = item.value().get_binary();
      auto& values = plot[item.key()];
      values.resize(bytes.size() / sizeof(values[0]));
      std::memcpy(static_cast<void*>(values.data()), bytes.data(), bytes.size());
    }
  }
  return reply;
}

}  // namespace fluxmap::circuits
