package dev.chan.examples;

import java.io.IOException;
import java.io.StringReader;
import java.util.stream.IntStream;
import javax.xml.XMLConstants;
import javax.xml.parsers.DocumentBuilder;
import javax.xml.parsers.DocumentBuilderFactory;
import javax.xml.parsers.ParserConfigurationException;
import org.w3c.dom.Element;
import org.w3c.dom.NodeList;
import org.xml.sax.InputSource;
import org.xml.sax.SAXException;
import org.xml.sax.helpers.DefaultHandler;

/** Reads an offer's XML. For one thread at a time. */
final class OfferParser {
    private final DocumentBuilder builder;

    OfferParser() throws ParserConfigurationException {
        var factory = DocumentBuilderFactory.newDefaultInstance();
        // The XML comes from outside. With no DOCTYPE it has no entities, which could read files or expand without end.
        factory.setFeature("http://apache.org/xml/features/disallow-doctype-decl", true);
        factory.setFeature(XMLConstants.FEATURE_SECURE_PROCESSING, true);
        // Deferring pays only for large documents that are read in part.
        factory.setFeature("http://apache.org/xml/features/dom/defer-node-expansion", false);
        builder = factory.newDocumentBuilder();
        builder.setErrorHandler(new DefaultHandler()); // throws, and does not print as well
    }

    Offer parse(String xml) throws IOException, SAXException {
        Element offer = builder.parse(new InputSource(new StringReader(xml))).getDocumentElement();
        int product = Integer.parseInt(offer.getAttribute("product"));
        NodeList promotions = offer.getElementsByTagName("promotion");
        return new Offer(IntStream.range(0, promotions.getLength())
                .mapToObj(i -> (Element) promotions.item(i))
                .map(element -> new Offer.Promotion(product, element.getAttribute("code"), element.getTextContent()))
                .toList());
    }
}
