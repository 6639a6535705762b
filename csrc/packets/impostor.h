/* Reed-Solomon alone cannot tell where a frame starts, or its polarity: a word that is shifted by
 * whole bytes, or complemented, is near a codeword too. The markers around it can. */
#ifndef LFEC_PACKETS_IMPOSTOR_H
#define LFEC_PACKETS_IMPOSTOR_H

#include "packets/reader.h"

/* The symbols before a frame that the test looks at. */
uint32_t lfec_impostor_look_back(const lfec_format *format);

/* The symbols after a stream's frame at which it may look for the next marker. */
uint32_t lfec_impostor_look_ahead(const lfec_format *format);

/* For a frame at `air` that passed. */
bool lfec_is_impostor(const lfec_reader *reader, const lfec_marker *marker, const int8_t *air);

#endif
