// SPDX-License-Identifier: GPL-2.0-only
/* Says how each rival is started, and with which settings it does best. */
#include "run/routing/rivals.h"

#include "net/program.h"
#include "run/routing/batman.h"
#include "util/text.h"

#define HOST_PREFIX_LENGTH 32

/* A name for a protocol with some options. */
struct preset {
	const char *name, *protocol, *options;
};

/*
 * babeld recognises a radio by the old wireless extensions, which a kernel may
 * lack; taking it for a wire, it would apply split horizon and never relay.
 * An option such as link-quality=false becomes a line of its configuration.
 */
static const char babeld[] =
	"set -f; for word in $OPTIONS; do case $word in"
	" [a-z]*=*) set -- \"$@\" -C \"default ${word%%=*} ${word#*=}\";;"
	" *) set -- \"$@\" \"$word\";; esac; done;"
	" for radio in $RADIOS; do"
	" set -- \"$@\" -C \"interface $radio type wireless\"; done;"
	" exec babeld -c /dev/null -I '' -S \"$STATE/babel-state\" \"$@\" $INTERFACES";

/* Its options are lines for each interface, in its own language. */
static const char bird[] =
	"cd \"$STATE\" && printf '%s\\n' \"router id $((NODE + 1)); log stderr all;"
	" protocol device { } protocol direct { ipv4; ipv6; }"
	" protocol kernel { ipv4 { export where source = RTS_BABEL; }; }"
	" protocol kernel { ipv6 { export where source = RTS_BABEL; }; }"
	" protocol babel { ipv4 { export all; }; ipv6 { export all; };"
	" interface \\\"wlan*\\\" { type wireless; $OPTIONS };"
	" interface \\\"eth*\\\" { type wired; $OPTIONS }; }\" >bird.conf &&"
	" exec bird -f -c bird.conf -s bird.ctl";

static const char batman_version[] =
	"echo batman-adv $(cat /sys/module/batman_adv/version)";

static const struct routing rivals[] = {
	{
		.name = "none",
		.kind = ROUTING_NONE,
		.prefix_length = NODE_PREFIX_LENGTH,
	},
	{
		.name = "static",
		.kind = ROUTING_STATIC,
		.prefix_length = HOST_PREFIX_LENGTH,
	},
	{
		.name = "babeld",
		.kind = ROUTING_DAEMON,
		.command = babeld,
		.version_command = "babeld -V",
		.prefix_length = HOST_PREFIX_LENGTH,
	},
	{
		.name = "bird",
		.kind = ROUTING_DAEMON,
		.command = bird,
		.version_command = "bird --version",
		.prefix_length = HOST_PREFIX_LENGTH,
	},
	{
		.name = "batman-adv",
		.kind = ROUTING_BATMAN,
		.version_command = batman_version,
		.prefix_length = NODE_PREFIX_LENGTH,
		.batman_algorithm = "BATMAN_IV",
		.batman.table = batman_settings,
	},
	{
		.name = "batman-v",
		.kind = ROUTING_BATMAN,
		.version_command = batman_version,
		.prefix_length = NODE_PREFIX_LENGTH,
		.batman_algorithm = "BATMAN_V",
		.batman.table = batman_settings,
	},
	{
		.name = "802.11s",
		.kind = ROUTING_80211S,
		.prefix_length = NODE_PREFIX_LENGTH,
		.cell = { .is_mesh = true, .mesh.table = radio_mesh_settings },
	},
	{ 0 },
};

/* "make tuning" chooses those that are tuned. */
static const struct preset presets[] = {
	{ "babeld-fast", "babeld", "-h 1 -H 1" },
	{ "batman-adv-fast", "batman-adv", "orig_interval=250" },
	{ "aodv-tuned", "aodv",
	  "--hellos no --active-route-timeout-ms 10000 --ttl-start 9 --destination-only yes" },
	{ "babeld-tuned", "babeld",
	  "-h 1 -H 1 enable-timestamps=true max-rtt-penalty=256 rtt-min=1 rtt-max=30" },
	{ "bird-tuned", "bird", "hello interval 1 s;" },
	{ "batman-adv-tuned", "batman-adv",
	  "bridge_loop_avoidance=0 orig_interval=250 hop_penalty=5" },
	{ "batman-v-tuned", "batman-v",
	  "bridge_loop_avoidance=0 orig_interval=500 elp_interval=5000" },
	{ "802.11s-tuned", "802.11s",
	  "mesh_max_peer_links=255 mesh_min_discovery_timeout=20 mesh_hwmp_net_diameter_traversal_time=10" },
	{ 0 },
};

static int find_in_marasd(const char *name, struct error *error)
{
	char listing[1024], known[sizeof(error->text)] = "";
	char *rest = listing, *line;
	unsigned int count = 0;

	if (program_output("marasd --list-protocols", listing, sizeof(listing)))
		return error_set(
			error,
			"\"%s\" is no rival, and marasd cannot be run; build it with \"make userspace\"",
			name);
	for (; (line = strsep(&rest, "\n")) && *line; count++) {
		if (!strcmp(line, name))
			return 0;
		text_append(known, sizeof(known), " %s", line);
	}
	for (size_t i = 0; rivals[i].name; i++)
		text_append(known, sizeof(known), " %s", rivals[i].name);
	for (size_t i = 0; presets[i].name; i++)
		text_append(known, sizeof(known), " %s", presets[i].name);
	return error_set(error, "no protocol \"%s\"; %schoose from:%s", name,
			 count > 1 ? "" :
				     "add marasd's " RESEARCH_FILE
				     " with \"make install-research\", or ",
			 known);
}

int routing_find(struct routing *routing, const char *name, struct error *error)
{
	struct preset preset = { name, name, "" };

	for (size_t i = 0; presets[i].name; i++)
		if (!strcmp(presets[i].name, name))
			preset = presets[i];
	*routing = (struct routing){
		.kind = ROUTING_MARASD,
		.command =
			"set -f; exec marasd --protocol \"$PROTOCOL\" --state-dir \"$STATE\" $OPTIONS $INTERFACES",
		.version_command = "marasd --version",
		.prefix_length = NODE_PREFIX_LENGTH,
	};
	for (size_t i = 0; rivals[i].name; i++)
		if (!strcmp(rivals[i].name, preset.protocol))
			*routing = rivals[i];
	routing->name = name;
	routing->protocol = preset.protocol;
	routing->preset = preset.options;
	routing->options = "";
	if (routing_read_settings(routing, preset.options, error))
		return -1;
	return routing->kind == ROUTING_MARASD ?
		       find_in_marasd(preset.protocol, error) :
		       0;
}
