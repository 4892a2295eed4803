/* SPDX-License-Identifier: GPL-2.0-only */
/* Requests to a radio, which is named by the index of its interface. */
#ifndef LIB_OS_NL80211_H
#define LIB_OS_NL80211_H

#include <linux/nl80211.h>

#include "lib/os/netlink.h"

bool nl80211_is_radio(int ifindex);

/*
 * These start a request, to which the caller may add attributes. They end the
 * program if memory has run out.
 */
struct nl_msg *nl80211_request(int ifindex, int command, int flags);
struct nl_msg *nl80211_type_request(int ifindex, enum nl80211_iftype type);
/* The BSSID and channel are fixed, so that the cell cannot split or wander. */
struct nl_msg *nl80211_ibss_request(int ifindex, const char *ssid,
				    const uint8_t *bssid, unsigned int mhz);

/*
 * Like netlink_exchange() and netlink_call(), in the caller's network namespace.
 * A kernel without nl80211 answers ENOENT.
 */
int nl80211_exchange(struct nl_msg *request, netlink_reader *read,
		     void *context);
int nl80211_call(struct nl_msg *request, const char *action,
		 struct error *error);

#endif
