/* The one list of presets. A row of taps is
 * X(symbol, name, description, K, n, invert, pattern, pattern length, taps...). */
#ifndef LFEC_CODE_PRESET_LIST_H
#define LFEC_CODE_PRESET_LIST_H

/* clang-format off */
#define LFEC_TAP_PRESETS(X) \
    X(ccsds, "ccsds", "CCSDS telemetry, second output inverted", 7, 2, 2, NULL, 0, 0171, 0133) \
    X(ccsds_uninverted, "ccsds-uninverted", "CCSDS without the inversion", 7, 2, 0, NULL, 0, 0171, 0133) \
    X(ccsds_2_3, "ccsds-2/3", "CCSDS punctured to rate 2/3", 7, 2, 0, dvb_2_3, 4, 0171, 0133) \
    X(ccsds_3_4, "ccsds-3/4", "CCSDS punctured to rate 3/4", 7, 2, 0, dvb_3_4, 6, 0171, 0133) \
    X(ccsds_5_6, "ccsds-5/6", "CCSDS punctured to rate 5/6", 7, 2, 0, dvb_5_6, 10, 0171, 0133) \
    X(ccsds_7_8, "ccsds-7/8", "CCSDS punctured to rate 7/8", 7, 2, 0, dvb_7_8, 14, 0171, 0133) \
    X(nasa_dsn, "nasa-dsn", "NASA Deep Space Network, first output inverted", 7, 2, 1, NULL, 0, 0133, 0171) \
    X(wifi, "wifi", "IEEE 802.11 OFDM", 7, 2, 0, NULL, 0, 0133, 0171) \
    X(wifi_2_3, "wifi-2/3", "IEEE 802.11 OFDM at rate 2/3", 7, 2, 0, wifi_2_3, 4, 0133, 0171) \
    X(wifi_3_4, "wifi-3/4", "IEEE 802.11 OFDM at rate 3/4", 7, 2, 0, wifi_3_4, 6, 0133, 0171) \
    X(wifi_5_6, "wifi-5/6", "IEEE 802.11 OFDM at rate 5/6", 7, 2, 0, wifi_5_6, 10, 0133, 0171) \
    X(lte, "lte", "LTE control channels, which are tail-biting", 7, 3, 0, NULL, 0, 0133, 0171, 0165) \
    X(gsm, "gsm", "GSM speech and control channels", 5, 2, 0, NULL, 0, 023, 033) \
    X(is136, "is136", "IS-136 digital cellular", 6, 2, 0, NULL, 0, 065, 057) \
    X(is95, "is95", "IS-95 forward link", 9, 2, 0, NULL, 0, 0753, 0561) \
    X(is95_1_3, "is95-1/3", "IS-95 reverse link", 9, 3, 0, NULL, 0, 0557, 0663, 0711) \
    X(cassini, "cassini", "Cassini, as in libfec's 615 decoder", 15, 6, 0, NULL, 0, 046321, 051271, 070535, 063667, 073277, 076513) \
    X(dvb_s, "dvb-s", "DVB-S inner code", 7, 2, 0, NULL, 0, 0171, 0133) \
    X(dvb_s_2_3, "dvb-s-2/3", "DVB-S inner code at rate 2/3", 7, 2, 0, dvb_2_3, 4, 0171, 0133) \
    X(dvb_s_3_4, "dvb-s-3/4", "DVB-S inner code at rate 3/4", 7, 2, 0, dvb_3_4, 6, 0171, 0133) \
    X(dvb_s_5_6, "dvb-s-5/6", "DVB-S inner code at rate 5/6", 7, 2, 0, dvb_5_6, 10, 0171, 0133) \
    X(dvb_s_7_8, "dvb-s-7/8", "DVB-S inner code at rate 7/8", 7, 2, 0, dvb_7_8, 14, 0171, 0133) \
    X(dab, "dab", "DAB mother code, before puncturing", 7, 4, 0, NULL, 0, 0133, 0171, 0145, 0133) \
    X(galileo, "galileo", "Galileo navigation messages, second output inverted", 7, 2, 2, NULL, 0, 0171, 0133) \
    X(cc1101, "cc1101", "TI CC1101 radio, before interleaving", 4, 2, 0, NULL, 0, 013, 017) \
    X(m17, "m17", "M17 mother code, before puncturing", 5, 2, 0, NULL, 0, 023, 035) \
    X(m17_lsf, "m17-lsf", "M17 link setup frames (pattern P1)", 5, 2, 0, m17_p1, 61, 023, 035) \
    X(m17_stream, "m17-stream", "M17 stream frames (pattern P2)", 5, 2, 0, m17_p2, 12, 023, 035) \
    X(m17_packet, "m17-packet", "M17 packet frames (pattern P3)", 5, 2, 0, m17_p3, 8, 023, 035) \
    X(lr_fhss, "lr-fhss", "LR-FHSS payload at rate 1/3", 7, 3, 0, NULL, 0, 0133, 0171, 0165) \
    X(lr_fhss_1_2, "lr-fhss-1/2", "LR-FHSS payload at rate 1/2", 7, 3, 0, lr_fhss, 3, 0133, 0171, 0165) \
    X(lr_fhss_2_3, "lr-fhss-2/3", "LR-FHSS payload at rate 2/3", 7, 3, 0, lr_fhss, 6, 0133, 0171, 0165) \
    X(lr_fhss_5_6, "lr-fhss-5/6", "LR-FHSS payload at rate 5/6", 7, 3, 0, lr_fhss, 15, 0133, 0171, 0165) \
    X(wspr, "wspr", "WSPR (Layland and Lushbaugh), before interleaving; for fano", 32, 2, 0, NULL, 0, 0x8ACA0B4FU, 0xE23C8627U)

/* X(symbol, name, description, k, n, entries...) */
#define LFEC_MATRIX_PRESETS(X) \
    X(muniz_7_4_4, "muniz-7-4-4", "C(7,4,4) of Muniz et al., rate 4/7", 4, 7, \
      3, 0, 1, 0, 1, 1, 1,  0, 3, 3, 2, 0, 0, 1,  2, 2, 2, 1, 1, 0, 1,  0, 2, 0, 2, 2, 3, 1) \
    X(muniz_3_2_4, "muniz-3-2-4", "C(3,2,4) of Muniz et al., rate 2/3", 2, 3, 5, 1, 2,  2, 7, 3)

#define LFEC_PRESETS(X) LFEC_TAP_PRESETS(X) LFEC_MATRIX_PRESETS(X)
/* clang-format on */

#endif
