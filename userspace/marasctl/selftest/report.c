// SPDX-License-Identifier: GPL-2.0-only
/* Gathers the figures and the verdict as JSON, and prints that for people. */
#include "marasctl/selftest/report.h"

#include <linux/ethtool.h>
#include <linux/sockios.h>
#include <sys/ioctl.h>
#include <sys/utsname.h>
#include <unistd.h>

#include "lib/os/nl80211.h"
#include "marasctl/selftest/verdict.h"
#include "marasctl/util/field.h"
#include "marasctl/util/output.h"

#define item_print(label, format, ...) \
	line_print("%-16s" format, label, ##__VA_ARGS__)

/* A figure that is not known is left out. */
static json_t *real_if(bool is_known, double value)
{
	return is_known ? json_real(value) : NULL;
}

static void mode_read(void *radio, struct nlmsghdr *message)
{
	static const int widths_mhz[] = {
		[NL80211_CHAN_WIDTH_20_NOHT] = 20,
		[NL80211_CHAN_WIDTH_20] = 20,
		[NL80211_CHAN_WIDTH_40] = 40,
		[NL80211_CHAN_WIDTH_80] = 80,
		[NL80211_CHAN_WIDTH_80P80] = 160,
		[NL80211_CHAN_WIDTH_160] = 160,
	};
	struct nlattr *given = netlink_find(message,
					    NL80211_ATTR_CHANNEL_WIDTH);
	uint64_t width = netlink_get_number(given);
	uint64_t type = netlink_number(message, NL80211_ATTR_IFTYPE);

	json_object_set_new(
		radio, "mode",
		json_string(type == NL80211_IFTYPE_ADHOC      ? "IBSS" :
			    type == NL80211_IFTYPE_MESH_POINT ? "802.11s" :
								"other"));
	if (given && width < sizeof(widths_mhz) / sizeof(*widths_mhz))
		json_object_set_new(radio, "width_mhz",
				    json_integer(widths_mhz[width]));
}

static json_t *radio_describe(const struct subject *subject,
			      const struct results *results)
{
	struct ethtool_drvinfo info = { .cmd = ETHTOOL_GDRVINFO };
	struct ifreq request = { .ifr_data = (void *)&info };
	int fd = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);
	json_t *radio;

	memcpy(request.ifr_name, subject->interface, IF_NAMESIZE);
	ioctl(fd, SIOCETHTOOL, &request);
	close(fd);
	radio = json_pack(
		"{so* so* si so* so* so*}", "driver",
		json_sprintf("%.32s", info.driver), "firmware",
		json_sprintf("%.32s", info.fw_version), "mhz", results->mhz,
		"signal_dbm", real_if(results->signal_dbm, results->signal_dbm),
		"bitrate_mbps",
		real_if(results->bitrate_mbps > 0, results->bitrate_mbps),
		"expected_mbps",
		real_if(results->expected_mbps > 0, results->expected_mbps));
	nl80211_exchange(nl80211_request(subject->ifindex,
					 NL80211_CMD_GET_INTERFACE, 0),
			 mode_read, radio);
	return radio;
}

static json_t *tally_describe(const struct tally *tally)
{
	bool has_status = tally->acknowledged || tally->failed;

	return json_pack("{si si si si si si so* so*}", "sent", tally->sent,
			 "answered", tally->answered, "acknowledged",
			 tally->acknowledged, "failed", tally->failed,
			 "false_failures", tally->false_failures, "reordered",
			 tally->reordered, "median_delay_ms",
			 real_if(has_status, tally->median_delay_ms),
			 "longest_delay_ms",
			 real_if(has_status, tally->longest_delay_ms));
}

static json_t *broadcast_describe(const struct tally *tally)
{
	return json_pack("{si sf}", "sent", tally->sent, "loss",
			 1 - (double)tally->answered / tally->sent);
}

static json_t *survey_describe(const struct results *results)
{
	static const char *const kinds[] = {
		[SURVEY_ABSENT] = "absent",   [SURVEY_FROZEN] = "frozen",
		[SURVEY_UNMOVED] = "unmoved", [SURVEY_MOVES] = "moves",
		[SURVEY_FULL] = "full",
	};

	return json_pack("{ss so* so*}", "state",
			 kinds[verdict_on_survey(results)], "idle_busy",
			 real_if(results->idle_busy >= 0, results->idle_busy),
			 "loaded_busy",
			 real_if(results->loaded_busy >= 0,
				 results->loaded_busy));
}

static json_t *outage_describe(const struct results *results)
{
	if (results->outage != OUTAGE_MEASURED)
		return NULL;
	return json_pack("{so so* so*}", "frames",
			 tally_describe(&results->dead), "first_failure_ms",
			 real_if(results->first_failure_ms >= 0,
				 results->first_failure_ms),
			 "noticed_ms",
			 real_if(results->noticed_ms >= 0,
				 results->noticed_ms));
}

json_t *report_make(const struct subject *subject,
		    const struct results *results)
{
	struct utsname system = { 0 };
	json_t *report;

	uname(&system);
	report = json_pack("{ss so* so* so* so so so sf so so*}", "version",
			   MARAS_VERSION, "protocol",
			   json_string(subject->protocol), "kernel",
			   json_string(system.release), "machine",
			   json_string(system.machine), "radio",
			   radio_describe(subject, results), "unicast",
			   tally_describe(&results->unicast), "broadcast",
			   broadcast_describe(&results->broadcast),
			   "goodput_mbps", results->goodput_mbps, "survey",
			   survey_describe(results), "outage",
			   outage_describe(results));
	json_object_update_new(report, verdict_make(results));
	return report;
}

#define figure(...) (figure_format(__VA_ARGS__).text)

static struct string figure_format(const json_t *object, const char *key,
				   const char *unit)
{
	double value = field_number(object, key);

	if (!json_object_get(object, key))
		return string_format("unknown");
	if (*unit == '%')
		return string_format("%.0f%%", 100 * value);
	return string_format("%.*f %s", value > 0 && value < 10, value, unit);
}

static void tally_print(const char *label, const json_t *tally)
{
	json_int_t sent = field_integer(tally, "sent");
	json_int_t acknowledged = field_integer(tally, "acknowledged");
	json_int_t failed = field_integer(tally, "failed");

	item_print(
		label,
		"of %lld frames, %lld acknowledged, %lld failed, %lld with no status",
		sent, acknowledged, failed, sent - acknowledged - failed);
	if (acknowledged || failed)
		item_print("", "status after %s, at most %s; %lld out of order",
			   figure(tally, "median_delay_ms", "ms"),
			   figure(tally, "longest_delay_ms", "ms"),
			   field_integer(tally, "reordered"));
}

static void moment_print(const char *event, const json_t *outage,
			 const char *key)
{
	if (json_object_get(outage, key))
		item_print("", "%s after %s", event, figure(outage, key, "ms"));
	else
		item_print("", "%s: not seen", event);
}

static void outage_print(const json_t *outage)
{
	if (!outage) {
		item_print("dead neighbour", "not measured");
		return;
	}
	tally_print("dead neighbour", json_object_get(outage, "frames"));
	moment_print("first failure reported", outage, "first_failure_ms");
	moment_print("given up by marasd", outage, "noticed_ms");
}

void report_print(json_t *report)
{
	json_t *radio = json_object_get(report, "radio");
	json_t *unicast = json_object_get(report, "unicast");
	json_t *broadcast = json_object_get(report, "broadcast");
	json_t *survey = json_object_get(report, "survey");

	item_print("system", "MARAS %s with %s, Linux %s on %s",
		   field_text(report, "version"),
		   field_text(report, "protocol"), field_text(report, "kernel"),
		   field_text(report, "machine"));
	item_print("driver", "%s, firmware %s", field_text(radio, "driver"),
		   field_text(radio, "firmware"));
	item_print("link", "%s at %s, width %s, signal %s",
		   field_text(radio, "mode"), figure(radio, "mhz", "MHz"),
		   figure(radio, "width_mhz", "MHz"),
		   figure(radio, "signal_dbm", "dBm"));
	tally_print("live neighbour", unicast);
	item_print("", "%lld answered, of which %lld were reported as failed",
		   field_integer(unicast, "answered"),
		   field_integer(unicast, "false_failures"));
	outage_print(json_object_get(report, "outage"));
	item_print("rate", "%s, expected throughput %s",
		   figure(radio, "bitrate_mbps", "Mbit/s"),
		   figure(radio, "expected_mbps", "Mbit/s"));
	item_print("goodput", "%s, both directions together",
		   figure(report, "goodput_mbps", "Mbit/s"));
	item_print("broadcast loss", "%s of %lld frames to the neighbour",
		   figure(broadcast, "loss", "%"),
		   field_integer(broadcast, "sent"));
	item_print("survey", "%s: busy %s when idle, %s under load",
		   field_text(survey, "state"),
		   figure(survey, "idle_busy", "%"),
		   figure(survey, "loaded_busy", "%"));
	item_print("verdict", "%s: %s", field_text(report, "verdict"),
		   field_text(report, "summary"));
	field_for_each(finding, report, "findings")
		line_print("- %s", field_text(finding, "text"));
}
