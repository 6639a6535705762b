/* lazyfec: decoders whose work follows the noise. This header includes all the others. */
#ifndef LAZYFEC_LAZYFEC_H
#define LAZYFEC_LAZYFEC_H

#include <lazyfec/cck.h>
#include <lazyfec/code.h>
#include <lazyfec/config.h>
#include <lazyfec/convert.h>
#include <lazyfec/crc.h>
#include <lazyfec/decoder.h>
#include <lazyfec/encoder.h>
#include <lazyfec/frame.h>
#include <lazyfec/list.h>
#include <lazyfec/packets.h>
#include <lazyfec/presets.h>
#include <lazyfec/reed_muller.h>
#include <lazyfec/reed_solomon.h>
#include <lazyfec/relay.h>
#include <lazyfec/sizes.h>
#include <lazyfec/soft_decoder.h>
#include <lazyfec/status.h>
#include <lazyfec/stream.h>
#include <lazyfec/sync.h>
#include <lazyfec/trellis.h>
#include <lazyfec/version.h>

#endif
