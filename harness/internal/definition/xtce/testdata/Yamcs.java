import com.google.gson.Gson;
import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.logging.LogManager;
import org.yamcs.ProcessorConfig;
import org.yamcs.YConfiguration;
import org.yamcs.events.EventProducerFactory;
import org.yamcs.mdb.ContainerProcessingOptions;
import org.yamcs.mdb.Mdb;
import org.yamcs.mdb.MdbFactory;
import org.yamcs.mdb.MetaCommandProcessor;
import org.yamcs.mdb.ProcessorData;
import org.yamcs.mdb.XtceTmExtractor;
import org.yamcs.parameter.AggregateValue;
import org.yamcs.parameter.ArrayValue;
import org.yamcs.parameter.Value;
import org.yamcs.utils.TimeEncoding;
import org.yamcs.xtce.NameDescription;
import org.yamcs.xtce.SequenceContainer;

/** Answers each line of JSON on its input with one on its output: what Yamcs makes of a definition, a packet or a command. */
public class Yamcs {
    static class Request {
        List<String> load;
        String root, packet, command;
        Map<String, Object> arguments;
    }

    static class Answer {
        String error, bytes;
        List<String> containers = new ArrayList<>();
        // These have the elements of each parameter or member, in the order of sending.
        Map<String, List<String>> raw = new LinkedHashMap<>(), values = new LinkedHashMap<>();
    }

    Mdb mdb;
    ProcessorData data;
    XtceTmExtractor extractor;

    public static void main(String[] args) throws Exception {
        LogManager.getLogManager().reset();
        TimeEncoding.setUp();
        EventProducerFactory.setMockup(false);
        var yamcs = new Yamcs();
        var gson = new Gson();
        var in = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
        for (String line = in.readLine(); line != null; line = in.readLine()) {
            var answer = new Answer();
            try {
                yamcs.serve(gson.fromJson(line, Request.class), answer);
            } catch (Exception e) {
                answer.error = e.toString();
            }
            System.out.write((gson.toJson(answer) + "\n").getBytes(StandardCharsets.UTF_8));
            System.out.flush();
        }
    }

    void serve(Request request, Answer answer) throws Exception {
        if (request.load != null) {
            load(request.load);
            mdb.getSequenceContainers().forEach(c -> answer.containers.add(c.getName()));
        } else if (request.packet != null) {
            extract(HexFormat.of().parseHex(request.packet), find(mdb.getSequenceContainers(), request.root), answer);
        } else {
            var command = find(mdb.getMetaCommands(), request.command);
            var built = MetaCommandProcessor.buildCommand(data, command, new HashMap<>(request.arguments), 0);
            answer.bytes = HexFormat.of().formatHex(built.getCmdPacket());
        }
    }

    void load(List<String> files) {
        var loaders = new ArrayList<YConfiguration>();
        for (String file : files) {
            loaders.add(YConfiguration.wrap(Map.of("type", "xtce", "args", Map.of("file", file))));
        }
        mdb = MdbFactory.createInstance(loaders, false, false);
        data = new ProcessorData("test", mdb, new ProcessorConfig());
        extractor = new XtceTmExtractor(mdb, data);
        extractor.setOptions(new ContainerProcessingOptions(YConfiguration.wrap(Map.of("maxArraySize", 65542))));
        extractor.provideAll();
    }

    static <T extends NameDescription> T find(Iterable<T> all, String name) {
        for (T item : all) {
            if (item.getQualifiedName().endsWith("/" + name)) {
                return item;
            }
        }
        throw new IllegalArgumentException("nothing is called " + name);
    }

    void extract(byte[] packet, SequenceContainer root, Answer answer) {
        var result = extractor.processPacket(packet, 0, 0, 0, root);
        result.getContainerResult().forEach(c -> answer.containers.add(c.getContainer().getName()));
        for (var sent : result.getParameterResult()) {
            flatten(sent.getParameter().getName(), sent.getRawValue(), answer.raw);
            flatten(sent.getParameter().getName(), sent.getEngValue(), answer.values);
        }
    }

    static void flatten(String name, Value value, Map<String, List<String>> into) {
        if (value instanceof AggregateValue aggregate) {
            for (int i = 0; i < aggregate.numMembers(); i++) {
                flatten(name + "." + aggregate.getMemberName(i), aggregate.getMemberValue(i), into);
            }
        } else if (value instanceof ArrayValue array) {
            for (int i = 0; i < array.flatLength(); i++) {
                flatten(name, array.getElementValue(i), into);
            }
        } else {
            into.computeIfAbsent(name, key -> new ArrayList<>()).add(value == null ? "NONE:" : value.getType() + ":" + text(value));
        }
    }

    static String text(Value value) {
        return switch (value.getType()) {
        case UINT32 -> Integer.toUnsignedString(value.getUint32Value());
        case UINT64 -> Long.toUnsignedString(value.getUint64Value());
        case FLOAT -> Double.toString(value.getFloatValue());
        case BINARY -> HexFormat.of().formatHex(value.getBinaryValue());
        case TIMESTAMP -> TimeEncoding.toString(value.getTimestampValue());
        case ENUMERATED -> value.getStringValue();
        default -> value.toString();
        };
    }
}
