/* A relay channel, exported by lazyfec 0.1.0.
 *
 *     lfec_relay_config config = LFEC_RELAY_CONFIG(&stored_channel, &lfec_relay_auto);
 */
#ifndef LAZYFEC_EXPORTED_RELAY_stored_H
#define LAZYFEC_EXPORTED_RELAY_stored_H

#include <lazyfec/relay.h>

/* The int16_t value of a received 1.0. */
#define stored_UNIT 8503.808302104506

static const lfec_relay_row stored_rows[] = {
    {0, 2, 1}, {0, 2, 1}, {3, 4, 1}, {3, 4, 1}};

static const lfec_relay_term stored_terms[] = {
    {0, 2401, 0}, {1, 0, 600}, {0, 18507, 0}, {0, 2122, 0}, {1, 0, 530}, {2, 796, 0},
    {3, -796, 796}, {0, 16350, 0}};

static const lfec_relay_channel stored_channel = LFEC_RELAY_CHANNEL_1(
    /* order */ 4, /* period */ 2, /* lead */ 0, /* shift */ 16, /* approximate */ 0,
    stored_rows, stored_terms, NULL);

#endif
