// The sender keeps its latest files, and makes each packet when it is fetched.
#include "decoder/container.h"
#include "packets/cut.h"
#include "radio/request.h"
#include "radio/shelf.h"

// The answers for a file of n packets have so many in all. That outlasts the loss of three in four.
#define ANSWERS_PER_PART 4
#define SPARE_ANSWERS 16

// Its key is its label.
typedef struct {
  smoe_item item;
  uint32_t size;
  int next_number;  // the first that has not been sent
  int answers_left;
  uint8_t bytes[];
} sent_file;

struct smoe_sender {
  smoe_shelf files;
  size_t packet_size;
  // What is lined up.
  smoe_cut cut;
  int count, fetched;
  uint8_t numbers[SMOE_MAX_PACKETS];
};

smoe_sender *smoe_start_sender(void *memory, size_t size, int packet_size) {
  if (!memory || size < SMOE_LEAST_RADIO_MEMORY || packet_size < SMOE_LEAST_PACKET ||
      packet_size > SMOE_GREATEST_PACKET)
    return NULL;
  smoe_block block = smoe_block_of(memory, size);
  smoe_sender *s = smoe_take_from(&block, sizeof *s);
  *s = (smoe_sender){.packet_size = (size_t)packet_size};
  smoe_start_shelf(&s->files, &block, block.left, NULL);
  return s;
}

static smoe_cut cut_of(const smoe_sender *s, const sent_file *f) {
  return smoe_cut_up((smoe_bytes){f->bytes, f->size}, s->packet_size, smoe_parts_in(f->item.key));
}

// It checks only the signature and the checksum, as a receiver does, so that a gateway passes on
// the files of later releases.
static smoe_status check_file(smoe_bytes file) {
  if (file.size < SMOE_SIGNATURE_BYTES || (file.data[0] << 8 | file.data[1]) != SMOE_SIGNATURE)
    return SMOE_NOT_SMOE;
  if (file.size <= SMOE_IMPLIED_BYTES + SMOE_CHECKSUM_BYTES) return SMOE_TOO_SHORT;
  return smoe_is_sound(file, true) ? SMOE_OK : SMOE_CORRUPT;
}

// A file that is sent again is kept anew, and its answers go on with numbers that are still unused.
static int first_unused_number(const smoe_sender *s, uint32_t label, smoe_bytes file) {
  for (const sent_file *f = NULL; (f = smoe_older_with(&s->files, label, f));)
    if (f->size == file.size && !memcmp(f->bytes, file.data, file.size)) return f->next_number;
  return 0;
}

smoe_status smoe_send(smoe_sender *s, const uint8_t *data, size_t size, int repair, size_t *count) {
  if (count) *count = 0;
  if (!s || (!data && size) || repair < 0) return SMOE_BAD_ARGUMENT;
  s->count = s->fetched = 0;
  const smoe_bytes file = {data, size};
  const smoe_status status = check_file(file);
  if (status != SMOE_OK) return status;
  const size_t needed = smoe_parts_for(file, s->packet_size);
  if (count) *count = needed;
  if (needed + (size_t)repair > SMOE_MAX_PACKETS) return SMOE_TOO_LARGE;

  const int parts = (int)needed;
  const uint32_t label = smoe_label_for(file, parts);
  const int unused = first_unused_number(s, label, file);
  sent_file *f = smoe_shelve(&s->files, label, sizeof *f + size);
  if (!f) return SMOE_OUT_OF_MEMORY;
  f->size = (uint32_t)size;
  f->next_number = smoe_max(unused, parts + repair);
  f->answers_left = smoe_min(ANSWERS_PER_PART * parts + SPARE_ANSWERS, SMOE_MAX_PACKETS);
  memcpy(f->bytes, data, size);
  s->cut = cut_of(s, f);
  for (; s->count < parts + repair; s->count++) s->numbers[s->count] = (uint8_t)s->count;
  return SMOE_OK;
}

static sent_file *find_file(const smoe_sender *s, const smoe_packet_request *r) {
  for (sent_file *f = NULL; (f = smoe_older_with(&s->files, r->label, f));) {
    if (r->witness == SMOE_NO_WITNESS) return f;
    const smoe_cut cut = cut_of(s, f);
    uint8_t start[SMOE_LEAST_PACKET];
    smoe_write_packet(&cut, r->witness, start, sizeof start);
    if (smoe_mark_of(start) == r->mark) return f;
  }
  return NULL;
}

// New numbers come first, since they help every receiver. Then come those that this one lacks. If
// it lacks none, some of its packets are damaged, and they are all sent again.
static void line_up_answer(smoe_sender *s, sent_file *f, const smoe_packet_request *r, int wanted) {
  const int sent_before = f->next_number;
  while (s->count < wanted && f->next_number < SMOE_MAX_PACKETS)
    s->numbers[s->count++] = (uint8_t)f->next_number++;
  for (int i = 0; i < 8 * SMOE_GAP_BYTES && r->first_gap + i < sent_before && s->count < wanted;
       i++)
    if (r->gaps[i / 8] >> i % 8 & 1) s->numbers[s->count++] = (uint8_t)(r->first_gap + i);
  if (s->count) return;
  for (; s->count < wanted; s->count++) s->numbers[s->count] = (uint8_t)s->count;
}

int smoe_answer(smoe_sender *s, const uint8_t *message, size_t size) {
  if (!s) return 0;
  smoe_packet_request request;
  sent_file *f =
      smoe_read_request((smoe_bytes){message, size}, &request) ? find_file(s, &request) : NULL;
  if (!f) return 0;
  const int wanted =
      smoe_min(smoe_min(request.needed, smoe_parts_in(request.label)), f->answers_left);
  if (!wanted) return 0;
  s->count = s->fetched = 0;
  s->cut = cut_of(s, f);
  line_up_answer(s, f, &request, wanted);
  f->answers_left -= s->count;
  return s->count;
}

size_t smoe_next_packet(smoe_sender *s, uint8_t *packet) {
  if (!s || !packet || s->fetched == s->count) return 0;
  smoe_write_packet(&s->cut, s->numbers[s->fetched++], packet, s->packet_size);
  return s->packet_size;
}
