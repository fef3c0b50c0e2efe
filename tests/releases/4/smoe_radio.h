// libsmoe's sender and receiver carry .smoe files over a link that loses packets.
//
//   static uint8_t memory[64000];
//   smoe_receiver *receiver = smoe_start_receiver(memory, sizeof memory);
//   ...
//   const uint8_t *file;
//   int whole;
//   const size_t size = smoe_receive(receiver, message, length, &file, NULL, &whole);
//   if (size) ...
//
// They do no input or output, keep no clock, and take nothing from the heap. Each lives in a block
// of your memory, which must stay where it is. There is nothing to close. Each is for one thread at
// a time. A build of the library with -Dradio=false has none of this.
#ifndef SMOE_RADIO_H
#define SMOE_RADIO_H

#include "smoe.h"

#ifdef __cplusplus
extern "C" {
#endif

#define SMOE_RADIO_REQUEST_BYTES 16
#define SMOE_LEAST_RADIO_MEMORY 8192

typedef struct smoe_receiver smoe_receiver;

// A file's packets must fit in about a third of the memory, with 32 bytes more for each. When it is
// full, the oldest packets and the oldest whole files are forgotten. Returns NULL if `size` is
// below SMOE_LEAST_RADIO_MEMORY.
SMOE_API smoe_receiver *smoe_start_receiver(void *memory, size_t size);

// Takes any message that the link gives. Returns 0, or the size of a file that is news: a whole
// one, or the layers of a progressive one that give a better picture than before. *file holds until
// the next call of this function. *name is the same for all news of one file. Unless *whole, decode
// it with `partial`. `name` and `whole` may be NULL.
SMOE_API size_t smoe_receive(smoe_receiver *receiver, const uint8_t *message, size_t size,
                             const uint8_t **file, uint32_t *name, int *whole);

// Writes a request of SMOE_RADIO_REQUEST_BYTES for each unfinished file, from the newest, and
// `most` at most. Returns their count. Call it when the link has gone quiet. A file is soon asked
// for only rarely if nothing new comes of it.
SMOE_API size_t smoe_write_requests(smoe_receiver *receiver, uint8_t *requests, size_t most);

typedef struct smoe_sender smoe_sender;

// It keeps a copy of as many of the latest files as fit. Returns NULL if `size` is below
// SMOE_LEAST_RADIO_MEMORY, or if `packet_size` is not from 32 to 65535.
SMOE_API smoe_sender *smoe_start_sender(void *memory, size_t size, int packet_size);

// Each of these two lines up some packets, in place of any that have not been fetched.

// Lines up as few packets as hold a whole file of any method or kind, and `repair` more. Unless it
// is NULL, *count gets those few. If there would be over 255 in all, the status is SMOE_TOO_LARGE.
// SMOE_OUT_OF_MEMORY means that the sender's memory is smaller than the file.
SMOE_API smoe_status smoe_send(smoe_sender *sender, const uint8_t *file, size_t size, int repair,
                               size_t *count);
// Takes any message that the link gives. If it is a request for one of the sender's files, lines up
// the answer. Returns the count of its packets. If that is 0, the packets that were lined up before
// stay. All answers for a file of n packets have 4 n + 16 at most, and never over 255.
SMOE_API int smoe_answer(smoe_sender *sender, const uint8_t *message, size_t size);

// Fetches the next packet into a buffer of the sender's `packet_size`. Returns that size, or 0 if
// none is left.
SMOE_API size_t smoe_next_packet(smoe_sender *sender, uint8_t *packet);

#ifdef __cplusplus
}
#endif

#endif
