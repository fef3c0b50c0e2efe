// Where the layers end among the packets; and further packets from those that give a file.
#include "encoder/packets.h"

#include "packets/cut.h"
#include "packets/join.h"

// The bytes of the file that so many packets hold.
static size_t held_by(size_t body_size, int count) {
  return (size_t)count * body_size - (size_t)smoe_varint_bytes(body_size) + SMOE_IMPLIED_BYTES;
}

// The first packet is a layer by itself. The others end as those of any progressive file do.
static smoe_layer_ends ends_for(size_t body_size, int count) {
  smoe_layer_ends e = {1, {held_by(body_size, 1)}};
  for (int part = SMOE_LAYER_GROWTH * SMOE_LAYER_GROWTH * SMOE_LAYER_GROWTH; part;
       part /= SMOE_LAYER_GROWTH)
    if (count / part > 1) e.ends[e.count++] = held_by(body_size, count / part);
  return e;
}

static smoe_status write_all(smoe_bytes file, smoe_packet_plan plan, smoe_writer *out) {
  const size_t size = (size_t)plan.size;
  const smoe_cut cut = smoe_cut_up(file, size, plan.count);
  smoe_put(out, (smoe_bytes){NULL, size * (size_t)(plan.count + plan.repair)});
  for (int number = 0; number < plan.count + plan.repair && !out->arena.failed; number++)
    smoe_write_packet(&cut, number, out->data + number * size, size);
  return smoe_writer_status(out);
}

smoe_status smoe_write_packets(const smoe_order *order, smoe_packet_plan plan, smoe_writer *packets,
                               smoe_job *job) {
  if (plan.size < SMOE_LEAST_PACKET || plan.size > SMOE_GREATEST_PACKET || plan.count < 1 ||
      plan.repair < 0 || plan.repair > SMOE_MAX_PACKETS - plan.count)
    return SMOE_BAD_ARGUMENT;
  const smoe_layer_ends ends = ends_for((size_t)plan.size - SMOE_PACKET_HEADER, plan.count);
  smoe_writer file = smoe_new_writer(job);
  smoe_status status = smoe_write_file_with_ends(order, &ends, &file, job);
  if (status == SMOE_OK) status = write_all(smoe_written(&file), plan, packets);
  if (status == SMOE_SMALL_BUDGET)
    packets->size = file.size + (size_t)plan.count * SMOE_PACKET_HEADER;
  smoe_arena_free(&file.arena);
  return status;
}

smoe_status smoe_repair_packet(const uint8_t *const *packets, const size_t *sizes, size_t count,
                               int number, uint8_t *packet, size_t capacity, size_t *size) {
  if (!packet || !size || (count && (!packets || !sizes)) || number < 0 ||
      number >= SMOE_MAX_PACKETS)
    return SMOE_BAD_ARGUMENT;
  size_t longest = 0;
  for (size_t i = 0; i < count; i++) longest = sizes[i] > longest ? sizes[i] : longest;
  const size_t most_parts = count < SMOE_MAX_PACKETS ? count : SMOE_MAX_PACKETS;
  smoe_arena arena = {0};
  smoe_joined joined = {smoe_arena_take(&arena, most_parts, longest),
                        .capacity = most_parts * longest};
  smoe_status status = joined.file ? smoe_join(packets, sizes, count, &joined) : SMOE_OUT_OF_MEMORY;
  if (status == SMOE_OK && joined.needed) status = SMOE_TOO_FEW_PACKETS;
  *size = status == SMOE_OK ? joined.packet_size : 0;
  if (*size > capacity) status = SMOE_SMALL_BUFFER;
  if (status == SMOE_OK) {
    // The file is cut up anew, since no checksum covers the zeros after its end.
    const smoe_cut cut = smoe_cut_up((smoe_bytes){joined.file, joined.size}, *size, joined.parts);
    smoe_write_packet(&cut, number, packet, *size);
  }
  smoe_arena_free(&arena);
  return status;
}
