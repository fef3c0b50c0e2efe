// Coding a picture as a progressive file whose layers end with packets.
#ifndef SMOE_ENCODER_PACKETS_H
#define SMOE_ENCODER_PACKETS_H

#include "encoder/file.h"

typedef struct {
  int size, count, repair;
} smoe_packet_plan;

// Writes all the packets, one after the other. After SMOE_SMALL_BUDGET, the
// writer's size is about that which `count` packets must have together.
smoe_status smoe_write_packets(const smoe_order *order, smoe_packet_plan plan, smoe_writer *packets,
                               smoe_job *job);

#endif
